import { expose } from 'comlink';
import { fromBlob, fromUrl } from 'geotiff';

export type Sums = { count: number; sum: number; squares: number; min: number; max: number };

/** NDVI over every `workers`th block, read with `readRasters`. */
async function summarize(bands: readonly (string | File)[], worker: number, workers: number): Promise<Sums> {
  const images = await Promise.all(
    bands.map(async (band) => (await (typeof band === 'string' ? fromUrl(band) : fromBlob(band))).getImage()),
  );
  const [width, height, side] = [images[0]!.getWidth(), images[0]!.getHeight(), images[0]!.getTileWidth()];
  const across = Math.ceil(width / side);
  let [count, sum, squares, min, max] = [0, 0, 0, Infinity, -Infinity];
  for (let block = worker; block < across * Math.ceil(height / side); block += workers) {
    const [col, row] = [(block % across) * side, Math.floor(block / across) * side];
    const window = [col, row, Math.min(col + side, width), Math.min(row + side, height)];
    const [red, nir] = (await Promise.all(images.map(async (image) => (await image.readRasters({ window }))[0]))) as [
      Uint16Array,
      Uint16Array,
    ];
    for (let i = 0; i < red.length; i++) {
      if (red[i] === 0 || nir[i] === 0) continue;
      const ndvi = (nir[i]! - red[i]!) / (nir[i]! + red[i]!);
      count++;
      sum += ndvi;
      squares += ndvi * ndvi;
      if (ndvi < min) min = ndvi;
      if (ndvi > max) max = ndvi;
    }
  }
  return { count, sum, squares, min, max };
}

export type Summarize = typeof summarize;

expose(summarize);
