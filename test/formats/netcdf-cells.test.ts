// Expected cells are those of GDAL 3.6, except where a test says otherwise.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { listVariables } from '../../src/formats/netcdf/variables.ts';
import { run, valueOf } from '../support/engine.ts';
import { gridFile, steps, writeClassic, writeNetCdf4 } from '../support/netcdf.ts';
import { openingOf, openNetCdf } from '../support/open-netcdf.ts';
import { checkAsync, randomBytes } from '../support/random.ts';
import { readCells } from '../support/rasters.ts';
import { netCdfSamples } from '../support/samples-netcdf.ts';
import { serve } from '../support/server.ts';

const cellsOf = async (bytes, bands = [0]) => (await readCells(bytes, bands)).map((cells) => [...cells]);
const WRITERS = {
  'CDF-1': (file) => writeClassic(file, 1),
  'CDF-2': (file) => writeClassic(file, 2),
  'CDF-5': (file) => writeClassic(file, 5),
  'NetCDF-4': (file) => writeNetCdf4(file),
};

describe.each(Object.entries(WRITERS))('%s', (_, write) => {
  test('unrolls further dimensions into named bands, the last running fastest', async () => {
    const axes = { time: [0, 31], level: [850, 500], lat: [1, 2], lon: [5, 6, 7] };
    const file = await write({ ...gridFile(axes, { values: Int16Array.from(steps(0, 1, 24)) }), unlimited: 'time' });
    expect((await openNetCdf(file)).bands.map(({ name }) => name)).toEqual([
      'time=2020-01-01, level=850',
      'time=2020-01-01, level=500',
      'time=2020-02-01, level=850',
      'time=2020-02-01, level=500',
    ]);
    expect(await cellsOf(file, [1, 2])).toEqual([
      [9, 10, 11, 6, 7, 8],
      [15, 16, 17, 12, 13, 14],
    ]);
  });

  test('reads rows from the bottom up unless the coordinates run down', async () => {
    expect(await cellsOf(await write(gridFile({ lat: [2, 1], lon: [5, 6] })))).toEqual([[0, 1, 2, 3]]);
    expect(await cellsOf(await write(gridFile({ row: 2, col: 2 })))).toEqual([[2, 3, 0, 1]]);
  });

  test('finds x and y wherever they are among the dimensions, which GDAL does not', async () => {
    const file = await write(gridFile({ lon: [5, 6, 7], lat: [1, 2], time: [0, 1] }));
    expect(await cellsOf(file, [1])).toEqual([[3, 7, 11, 1, 5, 9]]);
  });
});

test('a variable that has the records to itself is not padded', async () => {
  const file = gridFile({ time: 2, lat: [2], lon: [5, 6, 7] }, { values: Int8Array.of(1, 2, 3, 4, 5, -6) });
  expect(await cellsOf(writeClassic({ ...file, unlimited: 'time' }), [1])).toEqual([[4, 5, -6]]);
});

test('the records of a streamed file are counted', async () => {
  const file = writeClassic({ ...gridFile({ time: steps(0, 1, 5), lat: [1, 2], lon: [5, 6] }), unlimited: 'time' });
  expect((await openNetCdf(file.fill(255, 4, 8))).bands).toHaveLength(5);
});

test('chunks of any shape give the same cells, under either kind of chunk index', async () => {
  const side = fc.integer({ min: 1, max: 9 });
  const chunks = fc.tuple(fc.integer({ min: 1, max: 3 }), side, side);
  await checkAsync(
    fc.asyncProperty(chunks, fc.boolean(), fc.constantFrom('v108', 'latest'), async (shape, up, version) => {
      const axes = { time: [0, 1, 2], lat: steps(0, up ? 1 : -1, 11), lon: steps(0, 1, 13) };
      const rows = steps(up ? 10 : 0, up ? -1 : 1, 11);
      const band = (index) => rows.flatMap((row) => steps((index * 11 + row) * 13, 1, 13));
      const file = await writeNetCdf4(gridFile(axes, { chunks: shape }), version);
      expect(await cellsOf(file, [0, 2])).toEqual([band(0), band(2)]);
    }),
    16,
  );
});

const FLOAT_FILL = 9.969209968386869e36;

test.each([
  ['_FillValue', Int16Array.of(1, -9, -32_767), { _FillValue: Int16Array.of(-9) }, [1, NaN, -32_767]],
  ['a wider missing_value', Float32Array.of(1, -999.9), { missing_value: -999.9 }, [1, NaN]],
  ['missing_value as text', Float32Array.of(1, -999), { missing_value: '-999' }, [1, NaN]],
  ['the default fill of a short', Int16Array.of(1, -32_767), {}, [1, NaN]],
  ['the default fill of a float', Float32Array.of(1, FLOAT_FILL, NaN), {}, [1, NaN, NaN]],
  ['no default fill for a byte', Int8Array.of(1, -127), {}, [1, -127]],
  ['valid_range', Int16Array.of(-1, 0, 9, 10), { valid_range: Int16Array.of(0, 9) }, [NaN, 0, 9, NaN]],
  [
    'valid_min with valid_max',
    Float32Array.of(0, 0.1, 2),
    { valid_min: 0.1, valid_max: 1 },
    [NaN, Math.fround(0.1), NaN],
  ],
  ['no valid_min alone', Float32Array.of(-1, 1), { valid_min: 0 }, [-1, 1]],
  ['_Unsigned bytes', Int8Array.of(1, -2, -1), { _Unsigned: 'true', _FillValue: Int8Array.of(-1) }, [1, 254, NaN]],
  ['_Unsigned shorts', Int16Array.of(-3, -2), { _Unsigned: 'true', valid_range: Int16Array.of(0, -3) }, [65_533, NaN]],
  ['bytes from 0 to 255', Int8Array.of(1, -1), { valid_range: Int16Array.of(0, 255) }, [1, 255]],
  ['a range of bytes, where GDAL gives 0', Int8Array.of(5, 99), { valid_range: Int8Array.of(0, 9) }, [5, NaN]],
  ['64-bit integers', BigInt64Array.of(-(2n ** 40n), 2n - 2n ** 63n), {}, [-(2 ** 40), NaN]],
])('validity: %s', async (_, values, attributes, expected) => {
  const file = gridFile({ row: 1, col: values.length }, { values, attributes });
  expect(await cellsOf(writeClassic(file, 5))).toEqual([expected]);
});

test.each([
  [{ _FillValue: Int16Array.of(-9), missing_value: Int16Array.of(-7) }, 'with both -9 and -7'],
  [{ scale_factor: 0.01, valid_range: [-50.5, 90.5] }, 'The range is ignored'],
  [{ scale_factor: 0.01, valid_range: [150, 350] }, 'packed values outside it are NoData'],
])('doubtful validity gets a notice: %j', async (attributes, notice) => {
  const file = writeClassic(gridFile({ row: 1, col: 1 }, { values: Int16Array.of(1), attributes }));
  expect((await openNetCdf(file)).notices).toEqual([expect.stringContaining(notice)]);
});

test('packed values are unpacked after NoData is taken out', async () => {
  const attributes = { scale_factor: 0.5, add_offset: 100, _FillValue: Int16Array.of(-1) };
  const file = writeClassic(gridFile({ row: 1, col: 2 }, { values: Int16Array.of(4, -1), attributes }));
  const script = "SELECT rf_tile_to_array_double(proj_raster) FROM read_raster('a.nc', auto_rescale => true)";
  expect(await valueOf(script, { 'a.nc': file })).toEqual([102, null]);
});

test.each([
  ['hours since 1-1-1 00:00:0.0', 'standard', 17_067_072, 'time=1948-01-01'],
  ['days since 2000-01-01', 'noleap', 59, 'time=2000-03-01'],
  ['days since 2000-01-01', '360_day', 59, 'time=2000-02-30'],
  ['seconds since 1970-01-01T00:00:00Z', 'proleptic_gregorian', 1e9, 'time=2001-09-09T01:46:40'],
  ['months since 2000-01-01', 'standard', 1.5, 'time=1.5'],
])('a time in %s, %s', async (units, calendar, value, name) => {
  const time = { values: [value], attributes: { units, calendar } };
  expect((await openNetCdf(writeClassic(gridFile({ time, row: 1, col: 1 })))).bands[0]!.name).toBe(name);
});

describe('choosing a variable', async () => {
  const { dimensions, variables } = gridFile({ lat: [2, 1], lon: [5, 6], side: 2 });
  const grid = (first) => ({ dimensions: ['lat', 'lon'], values: Float32Array.from(steps(first, 1, 4)) });
  const bounds = { dimensions: ['lat', 'side'], values: new Float32Array(4) };
  const lat = { ...variables['lat'], attributes: { bounds: 'edges' } };
  const file = await writeNetCdf4({
    dimensions,
    variables: {
      lat,
      lon: variables['lon'],
      edges: bounds,
      rain: grid(0),
      'a/wind': grid(10),
      'a/snow': grid(20),
      'b/snow': grid(30),
    },
  });

  test('the list leaves out coordinates and bounds', async () => {
    const found = await listVariables(openingOf(file));
    expect(found.map(({ name }) => name)).toEqual(['rain', 'a/wind', 'a/snow', 'b/snow']);
    expect(found[1]!.dimensions).toEqual([
      { name: 'lat', length: 2 },
      { name: 'lon', length: 2 },
    ]);
    await expect(listVariables(openingOf(new Uint8Array(9)))).rejects.toThrow('a.nc is not a NetCDF file');
  });

  test.each([
    ['wind', 46],
    ['/b/snow', 126],
  ])('%s is found in its group', async (name, sum) => {
    const script = `SELECT rf_tile_sum(proj_raster) FROM read_raster('a.nc', variable => '${name}')`;
    expect(await valueOf(script, { 'a.nc': file })).toBe(sum);
  });

  test.each([
    [undefined, "a.nc has 4 variables: rain, a/wind, a/snow, b/snow. Choose one with variable => 'rain'."],
    [{ name: 'rian' }, "a.nc has no variable named 'rian'. Did you mean rain?"],
    [{ name: 'snow' }, 'a.nc has snow in several groups: a/snow, b/snow.'],
    [{ name: 'lat' }, 'but not as numbers with two or more dimensions'],
    [{ name: 'rain', xDimension: 'long' }, "no dimension 'long' in rain. Did you mean lon?"],
    [{ name: 'rain', xDimension: 'lon', yDimension: 'lon' }, 'cannot have lon as both x and y'],
  ])('%j is refused', async (choice, message) => {
    await expect(openNetCdf(file, choice)).rejects.toThrow(message);
  });

  test('named dimensions become x and y', async () => {
    const cube = writeClassic(gridFile({ a: 2, b: 3, c: 4 }));
    const { grid: size, bands } = await openNetCdf(cube, { name: 'v', xDimension: 'a', yDimension: 'b' });
    expect([size.width, size.height, bands.map(({ name }) => name)]).toEqual([2, 3, ['c[0]', 'c[1]', 'c[2]', 'c[3]']]);
  });
});

test.each(['CDF-2', 'NetCDF-4'])('one band of a remote %s file costs a small part of it', async (format) => {
  const axes = { time: steps(0, 1, 60), lat: steps(0, 0.1, 200), lon: steps(0, 0.1, 300) };
  const values = new Int8Array(randomBytes(60 * 60_000).buffer);
  const file = await WRITERS[format]({ ...gridFile(axes, { values, chunks: [1, 64, 128] }), unlimited: 'time' });
  const server = await serve({ 'a.nc': file });
  const source = `read_raster('${server.url('a.nc')}', band_indexes => array(41))`;
  const { rows } = await run(`SELECT sum(rf_tile_sum(proj_raster_b41)) AS sum FROM ${source}`).finally(() =>
    server.close(),
  );
  expect(rows[0]!['sum']).toBe(values.subarray(41 * 60_000, 42 * 60_000).reduce((a, b) => a + b, 0));
  const asked = server.requests.map(({ range }) => range.match(/\d+/g)).map(([first, last]) => last - first);
  expect(asked.reduce((a, b) => a + b)).toBeLessThan(file.length / 8);
  expect(asked.length).toBeLessThan(20);
});

test('the two samples hold the same cells', async () => {
  const [classic, hdf5] = await Promise.all(Object.values(await netCdfSamples()).map((file) => cellsOf(file, [1])));
  expect(hdf5).toEqual(classic);
  expect(classic![0]![0]).toBe(1170);
});
