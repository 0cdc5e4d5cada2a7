import { expect, onTestFinished, test } from 'vitest';
import { run, valueOf } from '../support/engine.ts';
import { randomBytes } from '../support/random.ts';
import { serve } from '../support/server.ts';
import { writeRow, writeTiff } from '../support/tiff.ts';

const TILES = Array.from({ length: 9 }, (_, seed) => randomBytes(256 * 256, seed));
const tiled = (tiles) => writeTiff({ ImageWidth: 768, ImageLength: 768, TileWidth: 256, TileLength: 256 }, tiles);
const sumOf = (tiles) => tiles.reduce((all, tile) => tile.reduce((sum, cell) => sum + cell, all), 0);
const totalOf = (url) => valueOf(`SELECT sum(rf_tile_sum(proj_raster)) FROM read_raster('${url}')`);

async function serveUntilDone(files, quirks) {
  const server = await serve(files, quirks);
  onTestFinished(() => server.close());
  return server;
}

test.each([
  {},
  { range: 'ignored' },
  { range: 'sliced' },
  { range: 'sliced', hidden: ['content-length'] },
  { range: 'strict', hidden: ['content-range', 'etag'] },
  { longest: 50_000 },
])('a raster sums to the same from a server with %j', async (quirks) => {
  const { url } = await serveUntilDone({ 'a.tif': tiled(TILES) }, quirks);
  expect(await totalOf(url('a.tif'))).toBe(sumOf(TILES));
});

test('a small raster is fetched once', async () => {
  const { url, requests } = await serveUntilDone({ 'a.tif': writeRow(Uint8Array.of(1, 2)) });
  expect(await totalOf(url('a.tif'))).toBe(3);
  expect(requests.filter(({ path }) => path === 'a.tif')).toHaveLength(1);
});

test('small rasters whose addresses differ only in the query are told apart', async () => {
  const files = { 'get?id=1': writeRow(Uint8Array.of(1)), 'get?id=2': writeRow(Uint8Array.of(2)) };
  const { url } = await serveUntilDone(files, {
    hidden: ['etag'],
    headers: { 'last-modified': 'Wed, 01 Jan 2025 00:00:00 GMT' },
  });
  const both = `array('${url('get?id=1')}', '${url('get?id=2')}')`;
  const { rows } = await run(`SELECT rf_tile_sum(proj_raster) AS total FROM read_raster(${both})`, {}, 1);
  expect(rows).toEqual([{ total: 1 }, { total: 2 }]);
});

test('a raster replaced between its header and its cells gives no number', async () => {
  const files = { 'a.tif': tiled(TILES) };
  const { url } = await serveUntilDone(files, ({ range }) => {
    if (range.startsWith('bytes=8-')) files['a.tif'] = tiled(TILES.toReversed());
  });
  await expect(totalOf(url('a.tif'))).rejects.toThrow('a.tif was replaced on the server');
});

test('a cut-off raster on a server that ignores ranges is called cut short', async () => {
  const { url } = await serveUntilDone({ 'a.tif': tiled(TILES).subarray(0, 20_000) }, { range: 'ignored' });
  await expect(totalOf(url('a.tif'))).rejects.toThrow('a.tif is cut short');
});
