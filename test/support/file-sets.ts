// Reading a raster that comes with companions, or whose name matters.

import { openRaster } from '../../src/formats/open-raster.ts';
import { HeaderReader } from '../../src/io/header-reader.ts';
import { openWebSource } from '../../src/io/open.ts';
import { run } from './engine.ts';

/** `asked` collects the names that were looked for beside the file. */
export function openAmong(files, name, { isRemote = false, asked = [] as string[] } = {}) {
  const sourceOf = (file) => openWebSource({ kind: 'blob', blob: new Blob([files[file]]), name: file });
  const headerOf = (file) => new HeaderReader(sourceOf(file), new AbortController().signal);
  const open = async (file) => (asked.push(file), file in files ? headerOf(file) : null);
  return openRaster({ source: sourceOf(name), header: headerOf(name), siblings: { ownName: name, isRemote, open } });
}

/** The first `count` bands as a query gives them, with NaN for NoData. */
export async function bandsAmong(files, name, count = 1): Promise<number[][]> {
  const bands = Array.from({ length: count }, (_, band) => band);
  const columns = bands.map((band) => `rf_tile_to_array_double(proj_raster${count === 1 ? '' : `_b${band}`})`);
  const options = `band_indexes => array(${bands.join()}), tile_dimensions => array(4096, 4096)`;
  const { rows } = await run(`SELECT array(${columns.join()}) AS b FROM read_raster('${name}', ${options})`, files, 1);
  return rows[0].b.map((cells) => cells.map((cell) => Number(cell ?? NaN)));
}

/** 'read', or the kind of error that reading all cells ends in. */
export function outcomeOf(name, content): Promise<string> {
  return run(`SELECT rf_agg_data_cells(proj_raster) FROM read_raster('${name}')`, { [name]: content }, 1).then(
    () => 'read',
    (error) => (error.kind === 'source' && error.message.includes(name) ? 'refused' : `failed: ${error.message}`),
  );
}
