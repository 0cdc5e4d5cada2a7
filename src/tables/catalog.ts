// Turns whatever was given to a raster reader into a catalog: a table, and its columns of paths.

import { matchesGlob } from '../io/files.ts';
import { extensionOf } from '../io/uri.ts';
import { queryError } from '../util/errors.ts';
import { plural } from '../util/format.ts';
import { suggest } from '../util/suggest.ts';
import { named, type Batch, type Column, type NamedColumn } from '../values/batch.ts';
import { STRING } from '../values/types.ts';
import type { QueryContext } from './context.ts';
import { isTable, stageOfRows, type OptionValues, type Table } from './define.ts';
import { CSV_OPTIONS, isCsvText, loadCsv } from './read-csv.ts';

export const LISTING_OPTIONS = {
  pathGlobFilter: { kind: 'string', summary: "Keeps the files of a folder whose names match, as in `'*_B4.TIF'`." },
  recursiveFileLookup: { kind: 'boolean', summary: 'Whether to look inside subfolders.' },
} as const;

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

const RASTER_EXTENSIONS = new Set(['tif', 'tiff', 'gtif', 'gtiff', 'geotiff', 'cog', 'btf']);
const CSV_EXTENSIONS = new Set(['csv', 'tsv', 'txt', 'gz']);

export function isRasterName(uri: string): boolean {
  return RASTER_EXTENSIONS.has(extensionOf(uri));
}

export function isCsvName(uri: string): boolean {
  return CSV_EXTENSIONS.has(extensionOf(uri));
}

/** The files behind some URIs, as a table with one column. `keep` picks from a folder when no filter is given. */
export async function listFiles(
  uris: readonly string[],
  name: string,
  { pathGlobFilter, recursiveFileLookup = false }: OptionValues<typeof LISTING_OPTIONS>,
  context: QueryContext,
  keep: (name: string) => boolean = isRasterName,
): Promise<Catalog> {
  const paths: string[] = [];
  for (const uri of uris) {
    const filter = pathGlobFilter
      ? matchesGlob(pathGlobFilter)
      : /\.[^/]*$/.test(uri) && /[*?[{]/.test(uri)
        ? (): boolean => true
        : keep;
    for (const path of await context.access.expand(uri, { recursive: recursiveFileLookup, keep: filter }))
      paths.push(path);
  }
  const column: Column = { name, type: STRING };
  const source = stageOfRows(`List ${plural(paths.length, 'file')}`, {
    length: paths.length,
    columns: new Map([[column, paths]]),
  });
  return { table: { source, columns: [named(column)] }, paths: [named(column)] };
}

/** The columns in which most values name raster files. */
export function detectPathColumns(columns: readonly NamedColumn[], rows: Batch): NamedColumn[] {
  return columns.filter(({ column }) => {
    const values = (rows.columns.get(column) ?? []).slice(0, 1000).filter((value) => typeof value === 'string');
    return values.length > 0 && values.filter(isRasterName).length * 2 >= values.length;
  });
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
  return listFiles(uris, 'proj_raster', options, context);
}
