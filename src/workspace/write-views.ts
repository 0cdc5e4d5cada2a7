// Writes the SQL that shows files which a person has just added.

import type { RasterFile } from '../formats/stored-image.ts';
import { sameGrid } from '../geo/grid.ts';
import { cellCount } from '../geo/window.ts';
import { quoteName, quoteString } from '../sql/parse/tokens.ts';
import { detectPathColumns, isCsvName, isRasterName } from '../tables/catalog.ts';
import type { QueryContext } from '../tables/context.ts';
import { loadCsv, type CsvOptionValues } from '../tables/read-csv.ts';
import { sequence } from '../util/collections.ts';
import { queryError } from '../util/errors.ts';
import { plural } from '../util/format.ts';
import { bandNames, groupBandFiles, stemOf, type SceneFiles } from './band-files.ts';

export type ViewText = Readonly<{ name: string; query: string }>;

const MOST_BAND_COLUMNS = 32;
const MOST_UNNAMED_BANDS = 12;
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
  const option = named ? '' : `, catalog_col_names => array(${order.map(quoteString).join(', ')})`;
  if (scenes.length === 1) {
    const items = order.map((band) => `${pathOf(scenes[0]!, band)} AS ${quoteName(band)}`).join(',\n         ');
    return { name: 'scene', query: select(bands.map(quoteName), `read_raster(TABLE(\n  SELECT ${items})${option})`) };
  }
  const rows = scenes.map(
    (scene) => `(${[quoteString(scene.name), ...order.map((band) => pathOf(scene, band))].join(', ')})`,
  );
  const table = `SELECT * FROM VALUES\n    ${rows.join(',\n    ')}\n  AS files(${['scene', ...order].map(quoteName).join(', ')})`;
  return {
    name: 'scenes',
    query: select(['scene', ...bands].map(quoteName), `read_raster(TABLE(\n  ${table})${option})`),
  };
}

function bandColumnNames({ bands }: RasterFile): string[] {
  const own = bands.map(({ name, colour }, index) => toIdentifier(name ?? colour ?? `b${index + 1}`));
  return areDistinct(own) ? own : bands.map((_, index) => `b${index + 1}`);
}

/** Files as rows, with a column for each band of the first. */
async function filesView(uris: readonly string[], context: QueryContext): Promise<ViewText> {
  const first = await context.openRaster(uris[0]!);
  const names = bandColumnNames(first).slice(0, MOST_BAND_COLUMNS).map(quoteName);
  if (first.bands.length > names.length) {
    context.notice(
      `${first.name} has ${plural(first.bands.length, 'band')}, and the script reads ${names.length}. Add others to band_indexes.`,
    );
  }
  const path = uris.length > 1 ? ['proj_raster_path AS path'] : [];
  const source = uris.length > 1 ? `array(\n  ${uris.map(quoteString).join(',\n  ')})` : quoteString(uris[0]!);
  const name = uris.length > 1 ? 'images' : 'image';
  if (names.length === 1)
    return { name, query: select([...path, `proj_raster AS ${names[0]}`], `read_raster(${source})`) };
  const tiles = names.map((column, index) => `proj_raster_b${index} AS ${column}`);
  return {
    name,
    query: select(
      [...path, ...tiles],
      `read_raster(${source},\n  band_indexes => array(${sequence(names.length).join(', ')}))`,
    ),
  };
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

async function rasterViews(uris: readonly string[], context: QueryContext): Promise<ViewText[]> {
  const { scenes, others } = groupBandFiles(uris);
  const views = scenes.length > 0 ? [await scenesView(scenes, context)] : [];
  if (others.length === 0) return views;
  const scene = await asOneScene(others, context);
  return [...views, await (scene ? scenesView([scene], context) : filesView(others, context))];
}

/** The first view is the one to show. A catalog among the files stands for the rasters beside it. */
export async function writeViews(uris: readonly string[], context: QueryContext): Promise<ViewText[]> {
  const rasters = uris.filter(isRasterName);
  const tables = uris.filter(isCsvName);
  // Beside other files, text that is no table is only a product's notes.
  const tolerate = (error: unknown): undefined => {
    if (uris.length === 1) throw error;
  };
  const catalogs = await Promise.all(tables.map((uri) => catalogView(uri, context).catch(tolerate)));
  if (catalogs.some(Boolean)) return catalogs.filter((view) => view !== undefined);
  if (rasters.length > 0) return rasterViews(rasters, context);
  if (tables.length > 0)
    return tables.map((uri) => ({ name: 'records', query: select(['*'], `read_csv(${quoteString(uri)})`) }));
  if (uris.length === 1) return rasterViews(uris, context);
  throw queryError(
    `None of these ${plural(uris.length, 'file')} is named as a raster or a catalog. Add GeoTIFFs (.tif) or a CSV.`,
  );
}
