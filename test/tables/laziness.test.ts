import { describe, expect, test, vi } from 'vitest';
import { Engine } from '../../src/engine.ts';
import { FUNCTIONS } from '../../src/functions/registry.ts';
import { toProblem } from '../../src/util/errors.ts';
import { columnOf } from '../support/answers.ts';
import { platformWith, run } from '../support/engine.ts';
import { cellsOf, geoTiff, NORTH, WEST } from '../support/scenes.ts';

const [SIDE, BLOCKS, SCENES] = [512, 256, 12];
const band = (seed: number) =>
  geoTiff({
    width: SIDE,
    height: SIDE,
    bands: [cellsOf(SIDE, SIDE, (col, row) => 1 + ((col * seed + row * row) % 9973))],
  });
const [red, nir] = [band(7), band(131)];

const ids = Array.from({ length: SCENES }, (_, id) => id);
const files = {
  ...Object.fromEntries(
    ids.flatMap((id) => [
      [`red${id}.tif`, red],
      [`nir${id}.tif`, nir],
    ]),
  ),
  'scenes.csv': `id,red,nir\n${ids.map((id) => `${id},red${id}.tif,nir${id}.tif\n`).join('')}`,
};

const VIEW =
  "CREATE VIEW tiles AS SELECT *, (nir - red) / (nir + red) AS ndvi FROM read_raster('scenes.csv', tile_dimensions => 32);";
const IN_FIRST_TILE = `st_intersects(rf_geometry(red), st_point(${WEST + 5}, ${NORTH - 5}))`;

/** What a query costs, and the rasters that it opens. */
async function costOf(script: string) {
  const platform = platformWith(files);
  const locate = vi.spyOn(platform.files, 'locate');
  const query = await new Engine(platform).prepare(VIEW + script);
  for await (const _ of query.rows());
  return {
    ...query.progress(),
    opened: locate.mock.calls
      .flat()
      .filter((path) => path.endsWith('.tif'))
      .toSorted(),
  };
}

describe('files', () => {
  test.each(['DESCRIBE tiles', 'EXPLAIN SELECT * FROM tiles', 'SELECT rf_agg_stats(ndvi) FROM tiles WHERE id < 0'])(
    '%s reads the catalog and nothing else',
    async (script) => {
      expect(await costOf(script)).toMatchObject({ opened: [], requests: 1, bytes: files['scenes.csv'].length });
    },
  );

  test.each([
    'SELECT ndvi FROM tiles WHERE rf_tile_max(ndvi) > 0 AND id = 3',
    "SELECT ndvi FROM tiles WHERE red_path LIKE '%d3.tif'",
    'SELECT * FROM (SELECT id, rf_agg_mean(ndvi) FROM tiles GROUP BY id) WHERE id = 3',
    'SELECT ndvi FROM tiles JOIN range(9) r USING (id) WHERE tiles.id = 3',
    'SELECT ndvi FROM tiles WHERE id IN (SELECT 3)',
  ])('a filter on the catalog keeps other scenes shut in %s', async (script) => {
    expect((await costOf(script)).opened).toEqual(['nir3.tif', 'red3.tif']);
  });

  test('an unused column is not opened', async () => {
    expect((await costOf('SELECT rf_tile_mean(red) FROM tiles WHERE id = 3')).opened).toEqual(['red3.tif']);
  });

  test('the first column sets the grid, so its header is read even when its cells are not', async () => {
    const cost = await costOf('SELECT rf_tile_mean(nir) FROM tiles WHERE id = 3');
    expect(cost).toMatchObject({ opened: ['nir3.tif', 'red3.tif'], blocksDecoded: BLOCKS });
  });

  test('LIMIT stops the scan', async () => {
    const cost = await costOf('SELECT rf_tile_mean(ndvi) FROM tiles LIMIT 3');
    expect(cost).toMatchObject({ opened: ['nir0.tif', 'red0.tif'], blocksDecoded: 6 });
  });

  test('LIMIT stops it after a filter on pixels too', async () => {
    const cost = await costOf('SELECT id FROM tiles WHERE rf_tile_max(red) > 0 LIMIT 3');
    expect(cost.opened).toEqual(['red0.tif']);
    expect(cost.blocksDecoded).toBeLessThan(16);
  });
});

describe('blocks', () => {
  test('tiles, their place and their type need only headers', async () => {
    const cost = await costOf('SELECT ndvi, rf_extent(ndvi), rf_cell_type(rf_mask(red, nir)) FROM tiles WHERE id = 0');
    expect(cost.blocksDecoded).toBe(0);
    expect(cost.bytes).toBeLessThan(red.length / 2);
  });

  test('a filter on geometry runs before one on pixels, however they are written', async () => {
    const headers = await costOf('SELECT red FROM tiles WHERE id = 0');
    const cost = await costOf(
      `SELECT rf_tile_mean(red) FROM tiles WHERE rf_tile_max(red) > 0 AND ${IN_FIRST_TILE} AND id = 0`,
    );
    expect(cost).toMatchObject({
      blocksDecoded: 1,
      requests: headers.requests + 1,
      bytes: headers.bytes + 32 * 32 * 2,
    });
  });

  test('with lazy_tiles => false, only the tiles that are kept and used are read', async () => {
    const eager = "read_raster('scenes.csv', tile_dimensions => 32, lazy_tiles => false)";
    expect((await costOf(`SELECT red FROM ${eager} WHERE id = 0 AND ${IN_FIRST_TILE}`)).blocksDecoded).toBe(1);
  });

  test.each([16, 50, 512])('each block is decoded once under tiles of %i', async (size) => {
    const cost = await costOf(`SELECT rf_agg_stats(nir - red), rf_agg_mean(nir), max(rf_tile_max(red))
      FROM read_raster('scenes.csv', tile_dimensions => ${size}) WHERE id = 0`);
    expect(cost.blocksDecoded).toBe(2 * BLOCKS);
  });

  test('a filter on pixels and the SELECT list share their blocks', async () => {
    const cost = await costOf('SELECT rf_tile_mean(ndvi) FROM tiles WHERE id = 0 AND rf_tile_max(red) > 0');
    expect(cost.blocksDecoded).toBe(2 * BLOCKS);
  });
});

test('a repeated subexpression is computed once for each row', async () => {
  const call = vi.spyOn(FUNCTIONS.get('rf_tile_histogram')!, 'call');
  await costOf(`SELECT size(rf_tile_histogram(ndvi).bins), rf_tile_histogram(ndvi) FROM tiles LIMIT 5`);
  expect(call).toHaveBeenCalledTimes(5);
  call.mockRestore();
});

test('the answer is the same to the last bit for any number of workers', async () => {
  const script = `${VIEW} SELECT id % 2, rf_agg_stats(ndvi), sum(rf_tile_mean(ndvi)) FROM tiles WHERE id < 3 GROUP BY 1`;
  const { rows } = await run(script, files, 1);
  for (const workers of [2, 5]) expect((await run(script, files, workers)).rows).toEqual(rows);
});

test('progress ends with every tile done', async () => {
  expect(await costOf('SELECT rf_agg_mean(red) FROM tiles WHERE id < 2')).toMatchObject({
    tilesDone: 2 * BLOCKS,
    tilesTotal: 2 * BLOCKS,
  });
});

describe('cancelling', () => {
  test('stops the rows, and leaves the engine fit for the next query', async () => {
    const [engine, controller] = [new Engine(platformWith(files)), new AbortController()];
    const script = `${VIEW} SELECT rf_tile_mean(ndvi) FROM tiles`;
    const rows = (await engine.prepare(script, { signal: controller.signal })).rows();
    const { value: first } = await rows.next();
    controller.abort();
    expect(await rows.next().catch(toProblem)).toMatchObject({ kind: 'cancelled' });
    expect((await (await engine.prepare(`${script} LIMIT 1`)).rows().next()).value).toEqual([first[0]]);
  });

  test.each([
    'SELECT count(*) FROM range(1000000000000)',
    'SELECT * FROM range(100000) a JOIN range(100000) b ON a.id + b.id < 0',
    'SELECT (SELECT max(id) FROM range(1000000000000))',
    'SELECT 1 LIMIT (SELECT max(id) FROM range(1000000000000))',
  ])('interrupts %s', async (script) => {
    const controller = new AbortController();
    const running = new Engine(platformWith())
      .prepare(script, { signal: controller.signal })
      .then((query) => query.rows().next());
    setTimeout(() => controller.abort());
    expect(await running.catch(toProblem)).toMatchObject({ kind: 'cancelled' });
  });
});

test('EXPLAIN shows which filters run before opening, before fetching and on pixels', async () => {
  const plan = await columnOf(
    `${VIEW} EXPLAIN SELECT id FROM tiles WHERE rf_tile_max(red) > 9 AND rf_extent(red).xmin > 0 AND id = 3`,
    files,
  );
  expect(plan).toEqual([
    'Filter on pixels: rf_tile_max(red) > 9',
    '  Filter before fetching: rf_extent(red).xmin > 0',
    '    Open rasters red and cut 32 by 32 tiles',
    '      Filter before opening: id = 3',
    '        Read CSV scenes.csv: 12 rows',
  ]);
});
