import { parseSpelledDate } from './dates.ts';

export type CsvType = 'string' | 'bigint' | 'double' | 'boolean' | 'date' | 'timestamp';

export type CsvColumn = Readonly<{ name: string; type: CsvType; values: (string | number | boolean | null)[] }>;

export type InferenceOptions = Readonly<{
  separator: string;
  dayFirst?: boolean;
  decimal?: string;
  /** Told when the column's type may not be the one that was meant. */
  onDoubt: (explanation: string) => void;
}>;

/** One way to read a column. `read` gives undefined for a cell that does not fit. */
type Reading = (cell: string) => number | boolean | undefined;

/** What R, pandas and spreadsheets write for no value. In a column of text these stay text. */
const NO_VALUE = /^(NA|N\/A|NaN|NULL|None|-|#N\/A|#(DIV\/0|VALUE|REF|NUM|NULL)!|#NAME\?)$/i;

/** Full-width digits as ASCII, and the accountant's (5) and 5- as -5. */
function plainSpelling(cell: string): string {
  if (!/[(０-９]|-$/.test(cell)) return cell;
  return cell.normalize('NFKC').replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
}

/** A leading zero marks an identifier such as 014, and so do more digits than a number holds exactly. */
function numberReading(decimal: string): Reading {
  const group = `[${decimal === ',' ? '.' : ','} \u00a0\u202f']`;
  const pattern = new RegExp(
    `^[+\\-−]?(?=.*\\d)(0|[1-9]\\d*|[1-9]\\d{0,2}(${group}\\d{3})+)?(\\${decimal}\\d*)?(e[+-]?\\d+)?$`,
    'i',
  );
  const separators = new RegExp(group, 'g');
  return (written) => {
    const cell = plainSpelling(written);
    if (/^[+-]?inf(inity)?$/i.test(cell)) return cell.startsWith('-') ? -Infinity : Infinity;
    if (!pattern.test(cell)) return undefined;
    const value = Number(cell.replace(separators, '').replace(decimal, '.').replace('−', '-'));
    return Number.isNaN(value) || (/^[+\-−]?\d+$/.test(cell) && !Number.isSafeInteger(value)) ? undefined : value;
  };
}

/** True of 1,000 read as a thousand, and not of 1.000 read as one. */
function isWrittenWhole(cell: string, value: number): boolean {
  return !/[.,]$|e/i.test(cell) && plainSpelling(cell).replace(/\D/g, '') === String(Math.abs(value));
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

const CELLS_SAMPLED = 1000;

/** A cell that keeps a column of mostly numbers or dates from being read as such. Identifiers are not strays. */
function strayCell(cells: readonly string[], readings: readonly Reading[]): string | undefined {
  const fits = (cell: string): boolean => readings.some((read) => read(cell) !== undefined);
  const isStray = (cell: string): boolean => cell !== '' && !NO_VALUE.test(cell) && !/^\d+$/.test(cell) && !fits(cell);
  const sample = cells.slice(0, CELLS_SAMPLED);
  return sample.filter(fits).length > sample.filter(isStray).length ? cells.find(isStray) : undefined;
}

/** A date column saved without its format holds days since 1900. These are the years 1968 to 2064. */
function holdsDaySerials({ name, values }: CsvColumn): boolean {
  return (
    /date/i.test(name) && values.every((value) => value === null || (Number(value) > 25_000 && Number(value) < 60_000))
  );
}

export function inferColumn(name: string, cells: readonly string[], options: InferenceOptions): CsvColumn {
  const text: CsvColumn = { name, type: 'string', values: cells.map((cell) => cell || null) };
  const decide = (type: CsvType, readings: Reading[], doubt: (cell: string) => string): CsvColumn | undefined => {
    const [values, other] = readings.map((reading) => readAll(cells, reading)).filter((found) => found !== undefined);
    const disputed = other && cells.find((_, index) => other[index] !== values![index]);
    if (!disputed) return values && { name, type, values };
    options.onDoubt(`column ${name} was left as text, because ${doubt(disputed)}`);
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
      (value, index) => value === null || isWrittenWhole(cells[index]!, value as number),
    );
    if (whole && holdsDaySerials(numbers))
      options.onDoubt(
        `column ${name} seems to hold a spreadsheet's day numbers. For dates, add them to DATE '1899-12-30'.`,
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
  const typed =
    decide(
      dateType,
      dateReadings,
      (cell) => `in ${cell} either the day or the month may come first. Add day_first => true or false.`,
    ) ?? decide('boolean', [booleanReading], String);
  if (typed) return typed;
  for (const [what, readings] of Object.entries({ number: decimals.map(numberReading), date: dateReadings })) {
    const stray = strayCell(cells, readings);
    if (stray)
      options.onDoubt(
        `column ${name} was left as text, because '${stray.slice(0, 40)}' is not a ${what}. Mend it, or use TRY_CAST.`,
      );
  }
  return text;
}
