import { parseSpelledDate } from './dates.ts';

export type CsvType = 'string' | 'bigint' | 'double' | 'boolean' | 'date' | 'timestamp';

export type CsvColumn = Readonly<{ name: string; type: CsvType; values: (string | number | boolean | null)[] }>;

export type InferenceOptions = Readonly<{
  separator: string;
  dayFirst?: boolean;
  decimal?: string;
  /** Told when the column could be read in two ways. It then stays text. */
  onAmbiguity: (explanation: string) => void;
}>;

/** One way to read a column. `read` gives undefined for a cell that does not fit. */
type Reading = (cell: string) => number | boolean | undefined;

/** What R, pandas and spreadsheets write for no value. In a column of text these stay text. */
const NO_VALUE = /^(NA|N\/A|#N\/A|NaN|NULL|None|-)$/i;

/** A leading zero marks an identifier such as 014, and so do more digits than a number holds exactly. */
function numberReading(decimal: string): Reading {
  const group = `[${decimal === ',' ? '.' : ','} \u00a0\u202f']`;
  const pattern = new RegExp(
    `^[+\\-−]?(?=.*\\d)(0|[1-9]\\d*|[1-9]\\d{0,2}(${group}\\d{3})+)?(\\${decimal}\\d*)?(e[+-]?\\d+)?$`,
    'i',
  );
  const separators = new RegExp(group, 'g');
  return (cell) => {
    if (!pattern.test(cell)) return undefined;
    const value = Number(cell.replace(separators, '').replace(decimal, '.').replace('−', '-'));
    return Number.isNaN(value) || (/^\W?\d+$/.test(cell) && !Number.isSafeInteger(value)) ? undefined : value;
  };
}

const booleanReading: Reading = (cell) => (/^(true|false)$/i.test(cell) ? cell.toLowerCase() === 'true' : undefined);

function readAll(cells: readonly string[], read: Reading): (number | boolean | null)[] | undefined {
  const values = [];
  for (const cell of cells) {
    const value = cell === '' || NO_VALUE.test(cell) ? null : read(cell);
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values.some((value) => value !== null) ? values : undefined;
}

export function inferColumn(name: string, cells: readonly string[], options: InferenceOptions): CsvColumn {
  const text: CsvColumn = { name, type: 'string', values: cells.map((cell) => cell || null) };
  const decide = (type: CsvType, readings: Reading[], doubt: (cell: string) => string): CsvColumn | undefined => {
    const [values, other] = readings.map((reading) => readAll(cells, reading)).filter((found) => found !== undefined);
    const disputed = other && cells.find((_, index) => other[index] !== values![index]);
    if (!disputed) return values && { name, type, values };
    options.onAmbiguity(`column ${name} was left as text, because ${doubt(disputed)}`);
    return text;
  };

  // Where commas separate the cells, 1.234 is a fraction. Elsewhere it may be a thousand and more.
  const hasComma = cells.some((cell) => cell.includes(','));
  const decimals = options.decimal ? [options.decimal] : hasComma || options.separator === ';' ? ['.', ','] : ['.'];
  const numbers = decide(
    'double',
    decimals.map(numberReading),
    (cell) => `${cell} may be a fraction or thousands. Add decimal => '.' or decimal => ','.`,
  );
  if (numbers) {
    const whole = numbers.values.every(
      (value, index) => value === null || (Number.isInteger(value) && !/[.,]\d{0,2}$|e/i.test(cells[index]!)),
    );
    return whole ? { ...numbers, type: 'bigint' } : numbers;
  }

  const orders = options.dayFirst === undefined ? [true, false] : [options.dayFirst];
  const dateReadings = orders.map(
    (dayFirst): Reading =>
      (cell) =>
        parseSpelledDate(cell, dayFirst) ?? undefined,
  );
  const dateType = cells.some((cell) => cell.includes(':')) ? 'timestamp' : 'date';
  return (
    decide(
      dateType,
      dateReadings,
      (cell) => `in ${cell} either the day or the month may come first. Add day_first => true or false.`,
    ) ??
    decide('boolean', [booleanReading], String) ??
    text
  );
}
