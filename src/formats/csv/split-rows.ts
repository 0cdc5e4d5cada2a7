import Papa from 'papaparse';
import { sequence } from '../../util/collections.ts';
import { sourceError } from '../../util/errors.ts';

export type TextTable = Readonly<{
  separator: string;
  names: readonly string[];
  /** Each row has a cell for each name, trimmed. */
  rows: readonly (readonly string[])[];
}>;

const SEPARATORS = ['\t', ';', '|', ','];
const SAMPLE_ROWS = 60;
// oxlint-disable-next-line no-control-regex
const FILE_MARKS = /^\uFEFF+|^sep=.(?=\r?\n)|\u001a\s*$/gi;
const MARKDOWN_FENCE = /^\s*```\w*\n(.*\n)```\s*$/s;

function parse(text: string, delimiter: string, preview = 0): Papa.ParseResult<string[]> {
  return Papa.parse<string[]>(text, { delimiter, newline: '\n', preview, transform: (cell) => cell.trim() });
}

/** Cells up to the last one that holds something. */
function usedWidth(row: readonly string[]): number {
  return row.findLastIndex(Boolean) + 1;
}

/** The separator that splits the most rows into one and the same number of cells, the header among them. */
function detectSeparator(text: string): string {
  const scores = SEPARATORS.map((separator) => {
    const widths = parse(text, separator, SAMPLE_ROWS)
      .data.filter(usedWidth)
      .map((row) => row.length);
    const agreeing = (width: number): number => (width > 1 ? widths.filter((other) => other === width).length : 0);
    const most = Math.max(0, ...widths.map(agreeing));
    // Split rows under an unsplit first line are one column that holds this character, unless a second line agrees.
    return most > 1 || widths[0]! > 1 ? most : 0;
  });
  return Math.max(...scores) > 0 ? SEPARATORS[scores.indexOf(Math.max(...scores))]! : ',';
}

/** Title lines above the header fill one cell, or far fewer than the table does. */
function findHeader(rows: readonly (readonly string[])[]): number {
  const filled = rows.slice(0, SAMPLE_ROWS).map((row) => row.filter(Boolean).length);
  const most = Math.max(...filled);
  // pandas and R leave the first name empty, which no title does while reaching the last column.
  const widest = Math.max(...rows.slice(0, SAMPLE_ROWS).map(usedWidth));
  const namesLastColumn = (row: readonly string[]): boolean => !row[0] && usedWidth(row) === widest;
  if (most > 1)
    return filled.findIndex((count, index) => (count > 1 && count * 2 >= most) || namesLastColumn(rows[index]!));
  // In a single column, only a blank line sets a title apart.
  const [first, second] = sequence(filled.length).filter((index) => filled[index]);
  return second !== undefined && second > first! + 1 && filled[second + 1] ? second : first!;
}

function uniqueNames(header: readonly string[], width: number): string[] {
  const taken = new Set<string>();
  return sequence(width).map((index) => {
    const base = header[index] || `_c${index}`;
    let name = base;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${base}_${copy}`;
    taken.add(name.toLowerCase());
    return name;
  });
}

export type SplitOptions = Readonly<{ name: string; separator?: string; notice: (message: string) => void }>;

export function splitRows(saved: string, { name, notice, ...options }: SplitOptions): TextTable {
  // Excel may name its separator on the first line. A final Ctrl-Z is how DOS ended a file.
  const declared = /^sep=(.)\r?\n/i.exec(saved);
  const text = saved.replace(FILE_MARKS, '').replace(/\r\n?/g, '\n').replace(MARKDOWN_FENCE, '$1');
  if (/^\s*<(!doctype|html)/i.test(text))
    throw sourceError(name, 'is an HTML page, not a table. Download the CSV file itself.');
  const separator = options.separator ?? declared?.[1] ?? detectSeparator(text);
  // A quote after a space would otherwise be taken as part of the cell.
  const spacedQuote = new RegExp(`("(?:[^"]|"")*")|(?<=^|[${separator.replace(/[\\\]^]/g, '\\$&')}]) +(?=")`, 'gm');
  const { data, errors } = parse(text.includes(' "') ? text.replace(spacedQuote, '$1') : text, separator);
  if (errors[0])
    throw sourceError(
      name,
      `has a quotation mark in row ${errors[0].row! + 1} that is not closed. Close or double it.`,
    );

  const first = data.findIndex(usedWidth);
  if (first < 0) throw sourceError(name, 'is empty. A table needs a header line.');
  const start = first + findHeader(data.slice(first));
  if (start > first) notice(`${name}: row ${start + 1} was taken as the header, and the text above it was left out.`);
  const header = data[start]!;
  const rows = data.slice(start + 1).filter(usedWidth);
  if (/^(grand )?totals?:?$/i.test(rows.at(-1)?.find(Boolean) ?? ''))
    notice(`${name}: the last row seems to be a total. It was kept, so filter it out before summing.`);
  const overlong = data.findIndex((row, index) => index > start && usedWidth(row) > header.length);
  if (overlong >= 0) {
    const counts = `${usedWidth(data[overlong]!)} cells in row ${overlong + 1} but ${header.length} in its header`;
    throw sourceError(name, `has ${counts}. Put quotation marks around a cell that holds "${separator}".`);
  }
  const kept = sequence(header.length).filter((index) => header[index] || rows.some((row) => row[index]));
  return {
    separator,
    names: uniqueNames(
      kept.map((index) => header[index]!),
      kept.length,
    ),
    rows: rows.map((row) => kept.map((index) => row[index] ?? '')),
  };
}
