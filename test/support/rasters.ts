import { openRaster } from '../../src/formats/open-raster.ts';
import { NO_SIBLINGS } from '../../src/io/access.ts';
import { HeaderReader } from '../../src/io/header-reader.ts';
import { openWebSource } from '../../src/io/open.ts';
import { run } from './engine.ts';
import { randomBytes } from './random.ts';

export function openBytes(bytes, name = 'a.tif') {
  const source = openWebSource({ kind: 'bytes', bytes, name });
  return openRaster({ source, header: new HeaderReader(source, new AbortController().signal), siblings: NO_SIBLINGS });
}

/** Bands (from 0) of a small file as a query gives them, with NaN for NoData. */
export async function readCells(bytes, bands = [0]) {
  const columns = bands.map((band) => `rf_tile_to_array_double(proj_raster${bands.join() === '0' ? '' : `_b${band}`})`);
  const options = `band_indexes => array(${bands.join()}), tile_dimensions => array(4096, 4096)`;
  const { rows } = await run(
    `SELECT array(${columns.join()}) AS bands FROM read_raster('a.tif', ${options})`,
    { 'a.tif': bytes },
    1,
  );
  return rows[0].bands.map((cells) => Float64Array.from(cells, (cell) => Number(cell ?? NaN)));
}

/** An image for `gdal.encode` whose samples use every bit of their type. */
export function noisyImage(Samples, width, height, bands = 1) {
  const band = (_, seed) => new Samples(randomBytes(width * height * Samples.BYTES_PER_ELEMENT, seed).buffer);
  return { width, height, bands: Array.from({ length: bands }, band) };
}
