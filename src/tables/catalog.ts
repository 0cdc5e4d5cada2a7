// Turns whatever was given to a raster reader into a catalog: a table, and its columns of paths.

import { queryError } from '../util/errors.ts';
import { suggest } from '../util/suggest.ts';
import type { Batch, NamedColumn } from '../values/batch.ts';
import type { QueryContext } from './context.ts';
import { isTable, type OptionValues, type Table } from './define.ts';
import { listFiles, rasterFiles, type LISTING_OPTIONS } from './listing.ts';
import { isCsvName, isPictureName, isRasterName } from './raster-names.ts';
import { CSV_OPTIONS, isCsvText, loadCsv } from './read-csv.ts';

export const CATALOG_OPTIONS = {
  source: {
    kind: 'any',
    required: true,
    summary: 'A path or URL, a glob, a folder, an array of these, `TABLE(view)`, a CSV file or CSV text.',
  },
  catalog_col_names: {
    kind: 'strings',
    summary: "A catalog's columns of paths. By default, those whose values name raster files.",
  },
} as const;

export type Catalog = Readonly<{ table: Table; paths: readonly NamedColumn[] }>;

/** The columns in which most values name raster files. Beside other rasters, pictures are taken for thumbnails. */
export function detectPathColumns(columns: readonly NamedColumn[], rows: Batch): NamedColumn[] {
  const mostly = ({ column }: NamedColumn, isName: (uri: string) => boolean): boolean => {
    const values = (rows.columns.get(column) ?? []).slice(0, 1000).filter((value) => typeof value === 'string');
    return values.length > 0 && values.filter(isName).length * 2 >= values.length;
  };
  const rasters = columns.filter((column) => mostly(column, isRasterName));
  const measured = rasters.filter((column) => !mostly(column, isPictureName));
  return measured.length > 0 ? measured : rasters;
}

function findPathColumn(name: string, columns: readonly NamedColumn[]): NamedColumn {
  const found = columns.find((column) => column.name.toLowerCase() === name.trim().toLowerCase());
  if (!found)
    throw queryError(
      `The catalog has no column named ${name}.${suggest(
        name,
        columns.map((column) => column.name),
      )}`,
    );
  const { kind } = found.column.type;
  if (kind !== 'string' && kind !== 'null')
    throw queryError(`The catalog's column ${name} is of type ${kind}. It should hold paths or URLs.`);
  return found;
}

async function catalogOfTable(
  table: Table,
  names: readonly string[] | undefined,
  firstRows: () => Promise<Batch>,
): Promise<Catalog> {
  if (names?.length) return { table, paths: [...new Set(names.map((name) => findPathColumn(name, table.columns)))] };
  const rows = table.columns.length > 1 ? await firstRows() : undefined;
  if (rows?.length === 0)
    throw queryError('The catalog has no rows, so nothing shows which columns hold paths. Give catalog_col_names.');
  const paths = rows ? detectPathColumns(table.columns, rows) : [findPathColumn(table.columns[0]!.name, table.columns)];
  const headless = paths.find(({ name }) => isRasterName(name));
  if (headless)
    throw queryError(
      `The catalog's header is a path, ${headless.name}. Add a first line that names the columns, or give catalog_col_names.`,
    );
  if (paths.length > 0) return { table, paths };
  const columns = table.columns.map(({ name }) => name).join(', ');
  throw queryError(
    `None of the catalog's columns (${columns}) seems to hold raster paths. Name them, as in catalog_col_names => array('red').`,
  );
}

type CatalogOptionValues = OptionValues<typeof CATALOG_OPTIONS & typeof LISTING_OPTIONS & typeof CSV_OPTIONS>;

export async function loadCatalog(options: CatalogOptionValues, context: QueryContext): Promise<Catalog> {
  const { source, catalog_col_names: names } = options;
  if (isTable(source)) {
    const subquery = source.source;
    return catalogOfTable(source, names, async () =>
      'firstRows' in subquery ? subquery.firstRows() : { length: 0, columns: new Map() },
    );
  }
  if (typeof source === 'string' && (isCsvText(source) || isCsvName(source) || (names && !isRasterName(source)))) {
    const table = await loadCsv(source, options, context);
    return catalogOfTable(table, names, async () => table.rows);
  }
  const uris: unknown[] = Array.isArray(source) ? source : [source];
  if (!uris.every((uri) => typeof uri === 'string'))
    throw queryError('The source must be a path or URL in quotes, an array of them, or TABLE(view).');
  if (names)
    throw queryError('catalog_col_names is for a catalog: a CSV or TABLE(view). Leave it out to read these files.');
  const listed = await listFiles(uris, 'proj_raster', rasterFiles, options, context);
  return { table: { source: listed.source, columns: [listed.path] }, paths: [listed.path] };
}
