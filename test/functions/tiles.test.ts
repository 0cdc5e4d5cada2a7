import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { columnOf, failureOf, rowsOf } from '../support/answers.ts';
import { run, valueOf } from '../support/engine.ts';
import { EXAMPLE_FILES, EXAMPLE_TABLE, NORTH, WEST } from '../support/scenes.ts';

/** NoData. The tile t holds 1, 2, 3, 4, 5, _ as uint8, and u holds 10 to 60 as uint8raw. */
const _ = null;

const select = (expression: string) => `SELECT ${expression} FROM ${EXAMPLE_TABLE}`;
const answerTo = async (expression: string) => (await columnOf(select(expression), EXAMPLE_FILES))[0];
const cellsOf = (expression: string) => answerTo(`rf_tile_to_array_double(${expression})`);

const CELLS = {
  'arithmetic widens': [
    ['u * 100', [1000, 2000, 3000, 4000, 5000, 6000]],
    ['t - u', [-9, -18, -27, -36, -45, _]],
    ['rf_local_divide(t, 2)', [0.5, 1, 1.5, 2, 2.5, _]],
    ['-t', [-1, -2, -3, -4, -5, _]],
    ['t * 2147483647 + 1', [...[1, 2, 3, 4, 5].map((cell) => cell * 2147483647 + 1), _]],
    ['rf_normalized_difference(t, t * 3)', [-0.5, -0.5, -0.5, -0.5, -0.5, _]],
    ['rf_local_clamp(t, 1.5, 4)', [1.5, 2, 3, 4, 4, _]],
    ['rf_where(t > 3, t, 0.5)', [0.5, 0.5, 0.5, 4, 5, _]],
  ],
  'a result that equals a marker is still data': [
    ['rf_local_subtract(t, t)', [0, 0, 0, 0, 0, _]],
    ['nanvl(t, 0)', [1, 2, 3, 4, 5, 0]],
    ['rf_local_min(t, 0)', [0, 0, 0, 0, 0, _]],
    ['rf_local_is_in(t, array(1, 5))', [1, 0, 0, 0, 1, _]],
    ['rf_local_extract_bits(t, 1, 2)', [0, 1, 1, 2, 2, _]],
  ],
  'NoData or a zero divisor gives NoData': [
    ['t < 3', [1, 1, 0, 0, 0, _]],
    ['rf_local_equal(t, t)', [1, 1, 1, 1, 1, _]],
    ['NOT t BETWEEN 2 AND 4', [1, 0, 0, 0, 1, _]],
    ['t > 4 OR u > 0', [1, 1, 1, 1, 1, _]],
    ['6 / (t - 3)', [-3, -6, _, 6, 3, _]],
    ['t % 0', [_, _, _, _, _, _]],
    ['pow(t, 0)', [1, 1, 1, 1, 1, _]],
    ['greatest(t, 3, u / 20)', [3, 3, 3, 4, 5, _]],
    ['rf_sqrt(t - 4)', [_, _, _, 0, 1, _]],
    ['t + NULL', [_, _, _, _, _, _]],
  ],
  'SQL works cell by cell': [
    ['CASE WHEN t = 4 THEN u END', [_, _, _, 40, _, _]],
    ['CASE t WHEN 1 THEN 7 WHEN 2 THEN u ELSE -1 END', [7, 20, -1, -1, -1, _]],
    ['CASE WHEN u < 60 THEN t ELSE 9 END', [1, 2, 3, 4, 5, 9]],
    ['CASE WHEN n = 1 THEN t ELSE 0 END', [1, 2, 3, 4, 5, _]],
    ['t IN (1, NULL, 3)', [1, 0, 1, 0, 0, _]],
    ['nullif(t, 2)', [1, _, 3, 4, 5, _]],
    ['(t >> 1) & 1', [0, 1, 1, 0, 0, _]],
    ['pmod(-t, 6)', [5, 4, 3, 2, 1, _]],
    ['round(t - 6.5)', [-6, -5, -4, -3, -2, _]],
    ['rf_round(t - 6.5)', [-5, -4, -3, -2, -1, _]],
    ['isnan(t)', [0, 0, 0, 0, 0, 1]],
    ['rf_rescale(t)', [0, 0.25, 0.5, 0.75, 1, _]],
    ['rf_standardize(t, 3, 2)', [-1, -0.5, 0, 0.5, 1, _]],
  ],
  'masks work on raw cell types': [
    ['rf_mask(u, t)', [10, 20, 30, 40, 50, _]],
    ['rf_mask(u, t > 2)', [10, 20, 30, 40, 50, _]],
    ['rf_inverse_mask(u, t)', [_, _, _, _, _, 60]],
    ['rf_mask_by_value(u, t, 2)', [10, _, 30, 40, 50, 60]],
    ['rf_mask_by_value(u, t, 0)', [10, 20, 30, 40, 50, 60]],
    ['rf_inverse_mask_by_value(u, t, 2)', [_, 20, _, _, _, _]],
    ['rf_mask_by_values(u, t, array(1, NULL, 5))', [_, 20, 30, 40, _, 60]],
    ['rf_mask_by_values(u, t, array())', [10, 20, 30, 40, 50, 60]],
    ['rf_mask_by_bit(u, t, 0, true)', [_, 20, _, 40, _, 60]],
    ['rf_mask_by_bits(u, t, 1, 2, array(0, 2))', [_, 20, 30, _, _, 60]],
  ],
  'a conversion does what it is asked': [
    ["rf_convert_cell_type(t / 2, 'uint8')", [_, 1, 1, 2, 2, _]],
    ["rf_convert_cell_type(u * 5, 'int8raw')", [50, 100, -106, -56, -6, 44]],
    ["rf_convert_cell_type(t, 'int16ud3')", [1, 2, _, 4, 5, _]],
    ["rf_interpret_cell_type_as(t, 'uint8raw')", [1, 2, 3, 4, 5, 0]],
    ['rf_with_no_data(t, 5)', [1, 2, 3, 4, _, 0]],
    ["rf_make_constant_tile(4294967295, 1, 1, 'uint32')", [4294967295]],
    ["rf_make_constant_tile(0.1, 1, 1, 'float32')", [Math.fround(0.1)]],
  ],
};

describe.each(Object.entries(CELLS))('%s', (_rule, cases) => {
  test.each(cases as [string, unknown][])('%s', async (expression, expected) => {
    expect(await cellsOf(expression)).toEqual(expected);
  });
});

test.each([
  ['t', 'uint8'],
  ['u', 'uint8raw'],
  ['t + u', 'int32'],
  ['t / u', 'float64'],
  ['t > u', 'bool'],
  ['rf_mask(u, t)', 'uint8raw'],
  ["rf_convert_cell_type(t, 'FLOAT32ud-9999')", 'float32ud-9999.0'],
])('the cell type of %s is %s', async (expression, name) => {
  expect(await answerTo(`rf_cell_type(${expression})`)).toBe(name);
});

test('whole numbers of any type add, subtract and multiply exactly', async () => {
  const ranges = {
    int8: [-128, 127],
    uint8: [0, 255],
    int16: [-32768, 32767],
    uint16: [0, 65535],
    int32: [-(2 ** 31), 2 ** 31 - 1],
    uint32: [0, 2 ** 32 - 1],
  };
  const cell = fc
    .constantFrom(...Object.entries(ranges))
    .chain(([type, [min, max]]) =>
      fc
        .oneof(fc.constantFrom(min!, max!), fc.integer({ min, max }))
        .map((value) => ({ value, tile: `rf_make_constant_tile(${value}, 1, 1, '${type}raw')` })),
    );
  const holds = fc.asyncProperty(cell, cell, async (a, b) => {
    const cells = ['+', '-', '*'].map((operator) => `rf_tile_to_array_double(${a.tile} ${operator} ${b.tile})[0] + 0`);
    expect(await rowsOf(`SELECT ${cells.join()}`)).toEqual([
      [a.value + b.value, a.value - b.value, a.value * b.value + 0],
    ]);
  });
  await fc.assert(holds, { seed: 2, numRuns: 60 });
});

describe('statistics', () => {
  const NONE = 'nullif(t, t)';

  test.each([
    ['rf_tile_sum', 15, 0, null],
    ['rf_tile_mean', 3, null, null],
    ['rf_tile_min', 1, null, null],
    ['rf_tile_max', 5, null, null],
    ['rf_data_cells', 5, 0, 0],
    ['rf_no_data_cells', 1, 6, 0],
    ['rf_is_no_data_tile', false, true, true],
    ['rf_exists', true, false, null],
    ['rf_for_all', false, false, null],
    ['rf_agg_mean', 3, null, null],
    ['rf_agg_data_cells', 15, 0, 0],
    ['rf_agg_no_data_cells', 3, 18, 0],
  ])('%s is %j, of no cells %j, and of NULL %j', async (name, ...expected) => {
    const calls = ['t', NONE, 'if(n > 0, NULL, t)'].map((tile) => `${name}(${tile})`);
    expect((await rowsOf(select(calls.join()), EXAMPLE_FILES))[0]).toEqual(expected);
  });

  test("the variance is the population's", async () => {
    expect(await answerTo('rf_tile_stats(t)')).toEqual({
      data_cells: 5,
      no_data_cells: 1,
      min: 1,
      max: 5,
      mean: 3,
      variance: 2,
    });
  });

  test('statistics of no cells are NULL but for the counts', async () => {
    expect(await answerTo(`rf_agg_stats(${NONE})`)).toEqual({
      data_cells: 0,
      no_data_cells: 18,
      min: null,
      max: null,
      mean: null,
      variance: null,
    });
  });

  test('the mean of many tiles weighs cells, not tiles', async () => {
    expect(await valueOf('SELECT rf_agg_mean(rf_make_constant_tile(id, id, 1)) FROM range(1, 4, 2)')).toBe(2.5);
  });

  test('a histogram counts whole numbers exactly, and fractions in at most 80 bins', async () => {
    expect(await answerTo('rf_tile_histogram(t > 2).bins')).toEqual([
      { value: 0, count: 2 },
      { value: 1, count: 3 },
    ]);
    const counts = await valueOf('SELECT rf_tile_histogram(rf_array_to_tile(sequence(1, 800), 800, 1) / 2).bins.count');
    expect(counts).toEqual(Array(80).fill(10));
  });
});

describe('place', () => {
  const extent = { xmin: WEST, ymin: NORTH - 20, xmax: WEST + 30, ymax: NORTH };

  test.each([
    'rf_extent(t)',
    't.extent',
    't.tile_context.extent',
    'rf_extent(rf_tile(t))',
    'rf_extent(rf_make_ones_tile(3, 2) + t)',
  ])('%s keeps the georeference', async (expression) => {
    expect(await answerTo(expression)).toEqual(extent);
  });

  test('tiles of different sizes cannot be combined', async () => {
    const failure = await failureOf(select('1 + (t * rf_make_ones_tile(2, 2))'), EXAMPLE_FILES);
    expect(failure).toMatchObject({
      at: 't * rf_make_ones_tile(2, 2)',
      message: expect.stringContaining('3 by 2 and 2 by 2'),
    });
  });

  test('tiles from different ground are combined by position, with a notice', async () => {
    const tiles = "read_raster('u.tif', tile_dimensions => array(3, 1))";
    const script = `SELECT rf_tile_mean(a.proj_raster - b.proj_raster) AS gap FROM ${tiles} a, ${tiles} b`;
    const { rows, notices } = await run(script, EXAMPLE_FILES);
    expect(rows.map(({ gap }) => gap)).toEqual([0, -30, 30, 0]);
    expect(notices).toEqual([expect.stringContaining('different ground')]);
  });

  test('rf_explode_tiles gives a row for each cell, NoData included', async () => {
    const rows = await rowsOf(`${select('rf_explode_tiles(t, u)')} WHERE n = 1`, EXAMPLE_FILES);
    expect(rows.slice(2)).toEqual([
      [2, 0, 3, 30],
      [0, 1, 4, 40],
      [1, 1, 5, 50],
      [2, 1, _, 60],
    ]);
  });
});
