import { checkTextSize, decodeText } from '../formats/csv/decode-text.ts';
import type { CsvColumn } from '../formats/csv/infer-column.ts';
import { parseCsv } from '../formats/csv/read.ts';
import { readBytes, WHOLE_FILE, withMeter } from '../io/source.ts';
import { displayName } from '../io/uri.ts';
import { plural } from '../util/format.ts';
import { named, type Batch, type Column } from '../values/batch.ts';
import type { QueryContext } from './context.ts';
import { defineTable, stageOfRows, type OptionValues, type Table } from './define.ts';

export const CSV_OPTIONS = {
  sep: { kind: 'string', summary: 'The separator of a CSV. By default it is detected.' },
  encoding: {
    kind: 'string',
    summary: "The encoding of a CSV, such as `'shift_jis'`. UTF-8, UTF-16 and Windows-1252 are detected.",
  },
  decimal: {
    kind: 'string',
    choices: ['.', ','],
    summary: 'The decimal mark of a CSV, for when its numbers do not show it.',
  },
  day_first: {
    kind: 'boolean',
    summary: 'Whether 01/02/2020 in a CSV is in February, for when its dates do not show it.',
  },
} as const;

export type CsvOptionValues = OptionValues<typeof CSV_OPTIONS>;

export function isCsvText(source: string): boolean {
  return source.includes('\n');
}

async function readText(uri: string, encoding: string | undefined, context: QueryContext): Promise<string> {
  const file = await context.access.open(uri);
  const { name } = file.location;
  let size = 0;
  const bytes = await readBytes(
    withMeter(file, (count) => checkTextSize(name, (size += count))),
    WHOLE_FILE,
    context.signal,
  );
  return decodeText(bytes, { name, encoding, notice: context.notice });
}

/** A table from a CSV file, or from CSV text: anything with a line break in it. */
export async function loadCsv(
  source: string,
  options: CsvOptionValues,
  context: QueryContext,
): Promise<Table & { rows: Batch }> {
  const { sep, encoding, decimal, day_first } = options;
  const name = isCsvText(source) ? 'The CSV text' : displayName(source);
  const parsed = await context.once(
    JSON.stringify([source, sep, encoding, decimal, day_first]),
    async (): Promise<CsvColumn[]> => {
      const text = isCsvText(source) ? source : await readText(source, encoding, context);
      return parseCsv(text, { name, separator: sep, decimal, dayFirst: day_first, notice: context.notice });
    },
  );
  const base = isCsvText(source) ? undefined : source;
  const columns = new Map(
    parsed.map((column) => [{ name: column.name, type: { kind: column.type }, base } as Column, column.values]),
  );
  const rows = { length: parsed[0]!.values.length, columns };
  const description = `Read CSV ${isCsvText(source) ? 'text' : name}: ${plural(rows.length, 'row')}`;
  return { source: stageOfRows(description, rows), columns: [...columns.keys()].map(named), rows };
}

export const readCsv = defineTable({
  name: 'read_csv',
  summary: 'A table from a CSV with a header line. Types are inferred; an identifier such as `014` stays text.',
  example: "read_csv('scenes.csv')",
  options: {
    source: { kind: 'string', required: true, summary: 'A path, a URL or CSV text. It may be gzipped.' },
    ...CSV_OPTIONS,
  },
  bind: ({ source, ...options }, context) => loadCsv(source, options, context),
});
