import { openRaster } from '../../src/formats/open-raster.ts';
import { NO_SIBLINGS } from '../../src/io/access.ts';
import { HeaderReader } from '../../src/io/header-reader.ts';
import { openWebSource } from '../../src/io/open.ts';
import { run } from './engine.ts';
import { randomBytes } from './random.ts';

function openingOf(content, name) {
  const source = openWebSource({ kind: 'bytes', bytes: new Uint8Array(Buffer.from(content)), name });
  return { source, header: new HeaderReader(source, new AbortController().signal) };
}

/** `beside` holds the other files of its folder, by name. */
export function openBytes(bytes, name = 'a.tif', beside = {}) {
  const open = async (other) => (other in beside ? openingOf(beside[other], other).header : null);
  return openRaster({ ...openingOf(bytes, name), siblings: { ...NO_SIBLINGS, ownName: name, open } });
}

/** Bands (from 0) of a small file as a query gives them, with NaN for NoData. */
export async function readCells(bytes, bands = [0], beside = {}) {
  const columns = bands.map((band) => `rf_tile_to_array_double(proj_raster${bands.join() === '0' ? '' : `_b${band}`})`);
  const options = `band_indexes => array(${bands.join()}), tile_dimensions => array(4096, 4096)`;
  const { rows } = await run(
    `SELECT array(${columns.join()}) AS bands FROM read_raster('a.tif', ${options})`,
    { 'a.tif': bytes, ...beside },
    1,
  );
  return rows[0].bands.map((cells) => Float64Array.from(cells, (cell) => Number(cell ?? NaN)));
}

/** An image for `gdal.encode` whose samples use every bit of their type. */
export function noisyImage(Samples, width, height, bands = 1) {
  const band = (_, seed) => new Samples(randomBytes(width * height * Samples.BYTES_PER_ELEMENT, seed).buffer);
  return { width, height, bands: Array.from({ length: bands }, band) };
}
