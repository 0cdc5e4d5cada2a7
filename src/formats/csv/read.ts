import { inferColumn, type CsvColumn } from './infer-column.ts';
import { splitRows } from './split-rows.ts';

export type CsvOptions = Readonly<{
  /** The file's name, for messages. */
  name: string;
  separator?: string;
  decimal?: string;
  dayFirst?: boolean;
  notice: (message: string) => void;
}>;

/** Reads CSV text into typed columns. */
export function parseCsv(text: string, options: CsvOptions): CsvColumn[] {
  const { names, rows, separator } = splitRows(text, options);
  const onDoubt = (explanation: string): void => options.notice(`${options.name}: ${explanation}`);
  return names.map((name, index) =>
    inferColumn(
      name,
      rows.map((row) => row[index]!),
      { ...options, separator, onDoubt },
    ),
  );
}
