import { setTimeout } from 'node:timers/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine.ts';
import { HostLimit, PRIORITY } from '../../src/io/host-limit.ts';
import { createPixelWorker } from '../../src/raster/worker/pixel-worker.ts';
import { platformWith, run } from '../support/engine.ts';
import { creation, gdal } from '../support/gdal.ts';
import { randomBytes } from '../support/random.ts';
import { openBytes } from '../support/rasters.ts';
import { serve } from '../support/server.ts';

const SIDE = 512;
const CELLS = SIDE * SIDE;
const noise = new Uint8Array(randomBytes(CELLS, 1));
const TILED = creation({ TILED: 'YES', COMPRESS: 'DEFLATE' });
const file = gdal.encode(
  { width: SIDE, height: SIDE, bands: [noise], crs: 'EPSG:32617', geoTransform: [7e5, 10, 0, 4e6, 0, -10] },
  TILED,
);

function withBlockDamaged(bytes, { levels: [{ offsets }] }, block) {
  return bytes.slice().fill(255, offsets[block], offsets[block] + 8);
}

async function rowsOf(query) {
  const rows = [];
  for await (const batch of query.rows()) rows.push(...batch);
  return rows;
}

let server;
afterEach(() => server?.close().then(() => (server = undefined)));

describe("on_error => 'skip'", () => {
  const counts = (source, more = ", on_error => 'skip'") =>
    `SELECT rf_agg_data_cells(proj_raster * 2) AS n FROM read_raster(${source}${more})`;

  test('goes on without a damaged block, and says so', async () => {
    const files = { 'a.tif': withBlockDamaged(file, (await openBytes(file)).bands[0].image, 2) };
    const { rows, notices } = await run(counts("'a.tif'"), files);
    expect(rows).toEqual([{ n: (CELLS * 3) / 4 }]);
    expect(notices).toEqual([expect.stringMatching(/^Skipped: a.tif is damaged.*count as NoData/)]);
    await expect(run(counts("'a.tif'", ''), files)).rejects.toThrow('a.tif is damaged');
  });

  test('hides the cells under a mask that cannot be read', async () => {
    gdal.encode(
      { width: SIDE, height: SIDE, bands: [noise, new Uint8Array(CELLS).fill(255)] },
      [],
      '/tmp/with-mask.tif',
    );
    const masked = gdal.translate('/tmp/with-mask.tif', '/tmp/masked.tif', ['-b', '1', '-mask', '2', ...TILED]);
    const files = { 'a.tif': withBlockDamaged(masked, (await openBytes(masked)).bands[0].mask!.image, 0) };
    expect((await run(counts("'a.tif'"), files)).rows).toEqual([{ n: (CELLS * 3) / 4 }]);
  });

  test('a retry fetches only what failed, and gives the whole answer', async () => {
    const broken = ({ path, range }) =>
      path === 'absent.tif' || (path === 'cut.tif' && !range.startsWith('bytes=0-')) ? { status: 404 } : {};
    let quirks = broken;
    server = await serve({ 'good.tif': file, 'absent.tif': file, 'cut.tif': file }, (request) => quirks(request));
    const script = counts(
      `array(${['good.tif', 'absent.tif', 'cut.tif'].map((path) => `'${server.url(path)}'`).join()})`,
    );
    const engine = new Engine(platformWith());
    const first = await engine.prepare(script);
    expect(await rowsOf(first)).toEqual([[CELLS]]);
    expect([...first.skipped].sort()).toEqual([server.url('absent.tif'), server.url('cut.tif')]);

    quirks = () => ({});
    server.requests.length = 0;
    // New workers have nothing cached.
    const retry = await new Engine(platformWith()).prepare(script, { salvage: first.salvage });
    expect(await rowsOf(retry)).toEqual([[3 * CELLS]]);
    expect(retry.skipped.size).toBe(0);
    expect(new Set(server.requests.map(({ path }) => path))).toEqual(new Set(['absent.tif', 'cut.tif']));
    expect(retry.progress().blocksDecoded).toBe(8);
  });
});

describe('requests to one host', () => {
  test('are never more than six, however many workers there are', async () => {
    const platform = platformWith({}, 8);
    let [open, most] = [0, 0];
    const openSource = (location) => {
      const source = platform.openSource(location);
      const stream = async (range, sink, signal) => {
        most = Math.max(most, ++open);
        await setTimeout(5);
        await source.stream(range, sink, signal).finally(() => open--);
      };
      return {
        get location() {
          return source.location;
        },
        stream,
      };
    };
    const names = Array.from({ length: 40 }, (_, index) => `${index}.tif`);
    server = await serve(Object.fromEntries(names.map((name) => [name, file])));
    const engine = new Engine({
      ...platform,
      openSource,
      spawnWorker: () => ({ worker: createPixelWorker(openSource), terminate() {} }),
    });
    const sources = names.map((name) => `'${server.url(name)}'`).join();
    expect(
      await rowsOf(await engine.prepare(`SELECT rf_agg_data_cells(proj_raster) FROM read_raster(array(${sources}))`)),
    ).toEqual([[40 * CELLS]]);
    expect(most).toBe(6);
  });

  test('go to the map first, then the table, and a query then leaves a place free', async () => {
    const permits = new HostLimit().join();
    const started: number[] = [];
    const ask = (request, priority, host = 'a') =>
      void permits.acquire(request, host, priority).then(() => started.push(request));
    for (let request = 0; request < 7; request++) ask(request, PRIORITY.query);
    ask(7, PRIORITY.table);
    ask(8, PRIORITY.map);
    ask(9, PRIORITY.query, 'b');
    for (const request of [0, 1, 2]) await permits.release(request);
    await setTimeout();
    expect(started).toEqual([0, 1, 2, 3, 4, 5, 9, 8, 7]);
    await permits.release(3);
    await setTimeout();
    expect(started.at(-1)).toBe(6);
  });
});

test.each(['dies', 'traps'])('a worker that %s is replaced, and its task is reported by file', async (fault) => {
  const platform = platformWith({ 'a.tif': file }, 1);
  let spawned = 0;
  const spawnWorker = (onCrash) => {
    const handle = platform.spawnWorker();
    if (++spawned > 1) return handle;
    const trapped = { outcome: { problem: { kind: 'internal', message: 'unreachable' } }, usage: {}, isBroken: true };
    const failingRun = () =>
      fault === 'traps' ? Promise.resolve(trapped) : new Promise(() => onCrash('out of memory'));
    return { ...handle, worker: { ...handle.worker, run: failingRun } };
  };
  const engine = new Engine({ ...platform, spawnWorker });
  const count = async () =>
    rowsOf(await engine.prepare("SELECT rf_agg_data_cells(proj_raster) FROM read_raster('a.tif')"));
  await expect(count()).rejects.toThrow(/A worker stopped \(.*out of memory\) while it was reading a.tif/);
  expect(await count()).toEqual([[CELLS]]);
});
