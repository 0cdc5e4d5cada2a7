// Writes the SQL that shows files which a person has just added.

import { isNetCdf } from '../formats/open-raster.ts';
import { sampleTypeOf, type RasterFile } from '../formats/stored-image.ts';
import { sameGrid } from '../geo/grid.ts';
import { cellCount } from '../geo/window.ts';
import { extensionOf, fileName, schemeOf } from '../io/uri.ts';
import { quoteName, quoteString } from '../sql/parse/tokens.ts';
import { detectPathColumns } from '../tables/catalog.ts';
import type { QueryContext } from '../tables/context.ts';
import {
  hasEnviHeader,
  isCompanionName,
  isCsvName,
  isPictureName,
  isRasterName,
  mayBeEnvi,
} from '../tables/raster-names.ts';
import { loadCsv, type CsvOptionValues } from '../tables/read-csv.ts';
import { mapAhead } from '../util/async.ts';
import { groupBy, sequence } from '../util/collections.ts';
import { queryError } from '../util/errors.ts';
import { plural } from '../util/format.ts';
import { bandNames, groupBandFiles, stemOf, type SceneFiles } from './band-files.ts';

export type ViewText = Readonly<{ name: string; query: string }>;

const MOST_BAND_COLUMNS = 32;
const MOST_UNNAMED_BANDS = 12;
const MOST_FILES_NAMED = 200;
const LINE_LENGTH = 52;

/** On one line if it fits the editor, else an item to a line. */
function list(items: readonly string[], indent: string): string {
  const line = items.join(', ');
  return line.length <= LINE_LENGTH - 12 ? line : items.join(`,\n${indent}`);
}

function select(columns: readonly string[], source: string): string {
  return `SELECT ${list(columns, '       ')}\nFROM ${source}`;
}

export function toIdentifier(text: string): string {
  return text.replace(/[^\p{L}\p{N}]+/gu, '_').replace(/^_|_$/g, '');
}

function areDistinct(names: readonly string[]): boolean {
  return names.every(Boolean) && new Set(names.map((name) => name.toLowerCase())).size === names.length;
}

async function catalogView(uri: string, context: QueryContext): Promise<ViewText | undefined> {
  const { columns, rows } = await loadCsv(uri, {} as CsvOptionValues, context);
  const paths = detectPathColumns(columns, rows);
  if (paths.length === 0) return undefined;
  const names = [...columns.filter((column) => !paths.includes(column)), ...paths].map(({ name }) => quoteName(name));
  return { name: 'scenes', query: select(names, `read_raster(${quoteString(uri)})`) };
}

/** Stored numbers mean little where a file packs them, so the view asks for the scale and offset where it can be seen. */
function rescaleOption(files: readonly RasterFile[]): string[] {
  return files.some(({ bands }) => bands.some(({ scale, offset }) => scale !== 1 || offset !== 0))
    ? ['auto_rescale => true']
    : [];
}

function reader(source: string, options: readonly string[]): string {
  return `read_raster(${[source, ...options].join(',\n  ')})`;
}

/** The first column sets a row's grid: the finest that two bands share, so that a lone panchromatic band does not. */
async function gridBand({ bands }: SceneFiles, context: QueryContext): Promise<string> {
  const sizes = await Promise.all(
    [...bands].map(async ([band, uri]) => ({ band, cells: cellCount((await context.openRaster(uri)).grid) })),
  );
  sizes.sort((a, b) => b.cells - a.cells);
  return (sizes.find(({ cells }, index) => cells === sizes[index + 1]?.cells) ?? sizes[0]!).band;
}

async function scenesView(scenes: readonly SceneFiles[], context: QueryContext): Promise<ViewText> {
  const bands = bandNames(scenes);
  const order = [...new Set([await gridBand(scenes[0]!, context), ...bands])];
  const pathOf = (scene: SceneFiles, band: string): string =>
    scene.bands.has(band) ? quoteString(scene.bands.get(band)!) : 'NULL';
  const named = scenes.every((scene) => [...scene.bands.values()].every(isRasterName));
  const firstFiles = await Promise.all([...scenes[0]!.bands.values()].map((uri) => context.openRaster(uri)));
  const options = [
    ...(named ? [] : [`catalog_col_names => array(${order.map(quoteString).join(', ')})`]),
    ...rescaleOption(firstFiles),
  ];
  if (scenes.length === 1) {
    const items = order.map((band) => `${pathOf(scenes[0]!, band)} AS ${quoteName(band)}`).join(',\n         ');
    return { name: 'scene', query: select(bands.map(quoteName), reader(`TABLE(\n  SELECT ${items})`, options)) };
  }
  const rows = scenes.map(
    (scene) => `(${[quoteString(scene.name), ...order.map((band) => pathOf(scene, band))].join(', ')})`,
  );
  const table = `SELECT * FROM VALUES\n    ${rows.join(',\n    ')}\n  AS files(${['scene', ...order].map(quoteName).join(', ')})`;
  return {
    name: 'scenes',
    query: select(['scene', ...bands].map(quoteName), reader(`TABLE(\n  ${table})`, options)),
  };
}

function bandColumnNames({ bands }: RasterFile): string[] {
  const own = bands.map(({ name, colour }, index) => toIdentifier(name ?? colour ?? `b${index + 1}`));
  return areDistinct(own) ? own : bands.map((_, index) => `b${index + 1}`);
}

/** Files as rows, with a column for each band of the first. `pattern` is a folder or glob that stands for them all. */
async function filesView(
  uris: readonly string[],
  context: QueryContext,
  { pattern, variable }: { pattern?: string; variable?: string } = {},
): Promise<ViewText> {
  const first = await context.openRaster(uris[0]!, {
    variable: variable === undefined ? undefined : { name: variable },
  });
  const own = variable && first.bands.length === 1 ? [toIdentifier(variable)] : bandColumnNames(first);
  const names = own.slice(0, MOST_BAND_COLUMNS).map(quoteName);
  if (own.length > names.length) {
    context.notice(
      `${first.name} has ${plural(own.length, 'band')}, and the script reads ${names.length}. Add others to band_indexes.`,
    );
  }
  const isOne = uris.length === 1 && !pattern;
  const source =
    isOne || pattern ? quoteString(pattern ?? uris[0]!) : `array(\n  ${uris.map(quoteString).join(',\n  ')})`;
  const tiles = names.map((column, index) => `proj_raster${names.length > 1 ? `_b${index}` : ''} AS ${column}`);
  const options = [
    ...(variable === undefined ? [] : [`variable => ${quoteString(variable)}`]),
    ...(names.length > 1 ? [`band_indexes => array(${sequence(names.length).join(', ')})`] : []),
    ...rescaleOption([first]),
  ];
  return {
    name: isOne ? 'image' : 'images',
    query: select([...(isOne ? [] : ['proj_raster_path AS path']), ...tiles], reader(source, options)),
  };
}

/** The first raster variable of a NetCDF file; undefined for any other format. */
async function firstVariable(uri: string, context: QueryContext): Promise<string | undefined> {
  const opening = await context.openFile(uri);
  if (!(await isNetCdf(opening))) return undefined;
  const { listVariables } = await import('../formats/netcdf/variables.ts');
  const [first, ...others] = (await listVariables(opening)).map(({ name }) => name);
  if (others.length > 0)
    context.notice(
      `${opening.header.name} also has ${others.join(', ')}. Change the variable in the script to see one.`,
    );
  return first;
}

/** A few one-band files on one grid are one scene whatever they are called, unless their names hold dates. */
async function asOneScene(uris: readonly string[], context: QueryContext): Promise<SceneFiles | undefined> {
  const names = uris.map((uri) => toIdentifier(stemOf(uri)));
  const dates = new Set(names.map((name) => /(19|20)\d\d[\d_]*/.exec(name)?.[0]));
  if (uris.length < 2 || uris.length > MOST_UNNAMED_BANDS || dates.size > 1 || !areDistinct(names)) return undefined;
  const files = await Promise.all(uris.map((uri) => context.openRaster(uri)));
  if (!files.every(({ grid, bands }) => bands.length === 1 && sameGrid(grid, files[0]!.grid))) return undefined;
  return { name: '', bands: new Map(uris.map((uri, index) => [names[index]!, uri])) };
}

/** Files can share columns only if they have the same bands. Beyond a few hundred, the first stands for all. */
async function groupByBands(uris: readonly string[], context: QueryContext): Promise<(readonly string[])[]> {
  if (uris.length > MOST_FILES_NAMED) return [uris];
  const layouts = new Map<string, string>();
  const layoutOf = async (uri: string): Promise<[string, string]> => {
    const { bands } = await context.openRaster(uri);
    return [uri, bands.map(({ colour, image }) => `${colour} ${sampleTypeOf(image.levels[0]!.encoding)}`).join()];
  };
  for await (const [uri, layout] of mapAhead(uris, layoutOf, { items: 8 })) layouts.set(uri, layout);
  return [...groupBy(uris, (uri) => layouts.get(uri)).values()];
}

/** Whether new files are more bands or dates of the earlier ones. */
export async function belongTogether(
  earlier: readonly string[],
  added: readonly string[],
  context: QueryContext,
): Promise<boolean> {
  const all = [...new Set([...earlier, ...added])].filter((uri) => !isCompanionName(uri));
  if (!all.every(isRasterName)) return false;
  return (
    groupBandFiles(all).others.length === 0 || (await asOneScene(all, context).catch(() => undefined)) !== undefined
  );
}

async function rasterViews(uris: readonly string[], context: QueryContext): Promise<ViewText[]> {
  const variable = await firstVariable(uris[0]!, context);
  const alike = uris.filter((uri) => extensionOf(uri) === extensionOf(uris[0]!));
  if (variable !== undefined) {
    const rest = uris.filter((uri) => !alike.includes(uri));
    return [
      await filesView(alike, context, { variable }),
      ...(rest.length > 0 ? await rasterViews(rest, context) : []),
    ];
  }
  const { scenes, others } = groupBandFiles(uris);
  const views = scenes.length > 0 ? [await scenesView(scenes, context)] : [];
  if (others.length === 0) return views;
  const scene = await asOneScene(others, context);
  if (scene) return [...views, await scenesView([scene], context)];
  for (const alikeFiles of await groupByBands(others, context)) views.push(await filesView(alikeFiles, context));
  return views;
}

/** A folder, glob or archive becomes its files, since their names tell which are the bands of one scene. */
async function expand(uri: string, context: QueryContext): Promise<string[]> {
  return context.access.expand(uri, { recursive: extensionOf(uri) === 'zip', keep: isRasterName });
}

/** The first view is the one to show. A catalog among the files stands for the rasters beside it. */
export async function writeViews(given: readonly string[], context: QueryContext): Promise<ViewText[]> {
  const isListing = (uri: string): boolean => schemeOf(uri) !== undefined || extensionOf(uri) === 'zip';
  const uris = (await Promise.all(given.map(async (uri) => (isListing(uri) ? expand(uri, context) : uri)))).flat();
  if (given.length === 1 && uris.length > MOST_FILES_NAMED && schemeOf(given[0]!)) {
    return [await filesView(uris, context, { pattern: given[0], variable: await firstVariable(uris[0]!, context) })];
  }
  const listed = new Set(uris.map((uri) => uri.toLowerCase()));
  const rasters = uris.filter((uri) => isRasterName(uri) || (mayBeEnvi(uri) && hasEnviHeader(uri, listed)));
  const tables = uris.filter(isCsvName);
  // Beside other files, text that is no table is only a product's notes.
  const tolerate = (error: unknown): undefined => {
    if (uris.length === 1) throw error;
  };
  const catalogs = await Promise.all(tables.map((uri) => catalogView(uri, context).catch(tolerate)));
  if (catalogs.some(Boolean)) return catalogs.filter((view) => view !== undefined);
  // Beside other rasters, a picture is likely to be their thumbnail, so it gets a view of its own.
  const groups = [rasters.filter((uri) => !isPictureName(uri)), rasters.filter(isPictureName)].filter(
    ({ length }) => length > 0,
  );
  if (groups.length > 0) return (await Promise.all(groups.map((group) => rasterViews(group, context)))).flat();
  if (tables.length > 0)
    return tables.map((uri) => ({ name: 'records', query: select(['*'], `read_csv(${quoteString(uri)})`) }));
  const unknown = uris.filter((uri) => !isCompanionName(uri));
  if (unknown.length === 1) return rasterViews(unknown, context);
  if (unknown.length === 0)
    throw queryError(`${fileName(uris[0]!)} only describes a raster. Add the raster itself too.`);
  throw queryError(
    `None of these ${plural(uris.length, 'file')} is named as a raster or a catalog. Add GeoTIFFs, other rasters or a CSV.`,
  );
}
