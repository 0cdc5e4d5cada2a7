import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine.ts';
import { columnOf, failureOf, rowsOf } from '../support/answers.ts';
import { platformWith, run, valueOf } from '../support/engine.ts';
import { cellsOf, CRS, flatTiff, gdal, geoTiff, NORTH, WEST } from '../support/scenes.ts';

const files = {
  'wide.tif': geoTiff({
    width: 300,
    height: 260,
    bands: [cellsOf(300, 260, (col, row) => (col * 7 + row * row) % 999)],
    noData: 0,
  }),
  'rgb.tif': flatTiff(4, 4, 1, 2, 3),
  'june/red.tif': flatTiff(4, 4, 10),
  'june/nir.tif': flatTiff(4, 4, 30),
  'june/notes.txt': 'Not a raster.',
  'june/scenes.csv': 'scene,red,nir\njune,red.tif,nir.tif\n',
  'july/red.tif': flatTiff(4, 4, 20),
  'july/nir.tif': flatTiff(4, 4, 80),
  'july/scenes.csv': 'scene,red,nir\njuly,red.tif,nir.tif\n',
  'broken.tif': 'Not a raster.',
};
const CATALOG = 'date,red,nir\n2020-06-01,june/red.tif,june/nir.tif\n2020-07-01,july/red.tif,july/nir.tif\n';

const names = (args: string) => columnOf(`DESCRIBE read_raster(${args})`, files);
const means = (args: string) => columnOf(`SELECT rf_tile_mean(proj_raster) FROM read_raster(${args})`, files);

describe('a single raster', () => {
  test('has a path and a tile', async () => {
    expect(await rowsOf("DESCRIBE read_raster('wide.tif')", files)).toEqual([
      ['proj_raster_path', 'string'],
      ['proj_raster', 'tile'],
    ]);
  });

  test('is cut into tiles of 256 by 256, smaller at the right and bottom', async () => {
    const extents = await rowsOf(
      "SELECT e.* FROM (SELECT rf_extent(proj_raster) e FROM read_raster('wide.tif'))",
      files,
    );
    expect(extents).toEqual([
      [WEST, NORTH - 2560, WEST + 2560, NORTH],
      [WEST + 2560, NORTH - 2560, WEST + 3000, NORTH],
      [WEST, NORTH - 2600, WEST + 2560, NORTH - 2560],
      [WEST + 2560, NORTH - 2600, WEST + 3000, NORTH - 2560],
    ]);
  });

  test('tile_dimensions is columns, then rows', async () => {
    const script = "SELECT rf_dimensions(proj_raster) FROM read_raster('rgb.tif', tile_dimensions => array(3, 4))";
    expect(await columnOf(script, files)).toEqual([
      { cols: 3, rows: 4 },
      { cols: 1, rows: 4 },
    ]);
  });

  test('gives its CRS as a PROJ string', async () => {
    expect(await valueOf("SELECT rf_crs(proj_raster).crsProj4 FROM read_raster('rgb.tif')", files)).toBe(
      gdal.projString(CRS),
    );
  });

  test.each(['256', 'array(37, 101)', '1000'])("has GDAL's statistics in tiles of %s", async (size) => {
    gdal.write('/tmp/wide.tif', files['wide.tif']);
    const report = gdal.info('/tmp/wide.tif', ['-stats']);
    const figure = (name: string) => Number(new RegExp(`STATISTICS_${name}=(.+)`).exec(report)![1]);
    const stats = await valueOf(
      `SELECT rf_agg_stats(proj_raster) FROM read_raster('wide.tif', tile_dimensions => ${size})`,
      files,
    );
    expect(stats).toMatchObject({
      min: figure('MINIMUM'),
      max: figure('MAXIMUM'),
      mean: expect.closeTo(figure('MEAN'), 8),
      variance: expect.closeTo(figure('STDDEV') ** 2, 5),
    });
    expect(stats.data_cells / 780).toBeCloseTo(figure('VALID_PERCENT'), 1);
  });

  test("nodata replaces the file's marker", async () => {
    expect(await means("'june/red.tif', nodata => 10")).toEqual([null]);
  });

  test('auto_rescale applies the scale and offset, and is off unless asked for', async () => {
    const scaled = {
      's.tif': geoTiff({ width: 1, height: 1, bands: [Uint16Array.of(10)] }, ['-a_scale', '0.1', '-a_offset', '5']),
    };
    const mean = (option: string) =>
      valueOf(`SELECT rf_tile_mean(proj_raster) FROM read_raster('s.tif'${option})`, scaled);
    expect([await mean(''), await mean(", auto_rescale => 'true'")]).toEqual([10, 6]);
  });

  test('a tile cast to text shows whether it is a reference', async () => {
    const text = (tile: string, lazy: boolean) =>
      valueOf(`SELECT CAST(${tile} AS STRING) FROM read_raster('rgb.tif', lazy_tiles => ${lazy})`, files);
    expect(await text('proj_raster.tile', true)).toBe('RasterRefTile(RasterRef(rgb.tif,0,GridBounds(0,0,3,3)))');
    expect(await text('proj_raster.tile', false)).toBe('ArrayTile(4,4,uint16raw)');
    expect(await text('rf_tile(proj_raster)', true)).toBe('ArrayTile(4,4,uint16raw)');
  });
});

describe('many files', () => {
  test.each([
    ["array('july/red.tif', 'june/red.tif')", [20, 10]],
    ["'*/red.tif'", [20, 10]],
    ["'june'", [30, 10]],
    ["'.', recursiveFileLookup => true, pathGlobFilter => 'nir.*'", [80, 30]],
  ])('read_raster(%s) gives a row for each', async (args, expected) => {
    expect(await means(args)).toEqual(expected);
  });
});

describe('band_indexes', () => {
  test('gives a column for each band, and NULL for one that the file lacks', async () => {
    const script = `SELECT rf_tile_mean(proj_raster_b2), rf_tile_mean(proj_raster_b0), proj_raster_b3
      FROM read_raster('rgb.tif', band_indexes => array(2, 0, 3))`;
    expect(await rowsOf(script, files)).toEqual([[3, 1, null]]);
  });

  test('only a lone band 0 has no suffix', async () => {
    expect(await names("'rgb.tif', band_indexes => array(0)")).toContain('proj_raster');
    expect(await names("'rgb.tif', band_indexes => array(1)")).toContain('proj_raster_b1');
  });

  test("combines with each of a catalog's columns", async () => {
    const args = "'foo,bar\nrgb.tif,june/red.tif', array('foo', 'bar'), array(0, 1)";
    expect(await names(args)).toEqual(['foo_path', 'bar_path', 'foo_b0', 'foo_b1', 'bar_b0', 'bar_b1']);
    expect(await rowsOf(`SELECT rf_tile_mean(foo_b1), bar_b1 FROM read_raster(${args})`, files)).toEqual([[2, null]]);
  });
});

describe('a catalog', () => {
  test.each([
    ['a CSV file', "'all.csv', catalog_col_names => array('red', 'nir')"],
    ['CSV text', `'${CATALOG}', array('RED', 'nir')`],
    ['a view', "TABLE(scenes), catalog_col_names => array('red', 'nir')"],
    ['a query whose path columns are detected', 'TABLE(SELECT * FROM scenes)'],
  ])('can be %s', async (_, args) => {
    const script = `CREATE VIEW scenes AS SELECT * FROM read_csv('all.csv');
      SELECT date, red_path, rf_tile_mean(rf_normalized_difference(nir, red)) FROM read_raster(${args})`;
    expect(await rowsOf(script, { ...files, 'all.csv': CATALOG })).toEqual([
      ['2020-06-01', 'june/red.tif', 0.5],
      ['2020-07-01', 'july/red.tif', expect.closeTo(0.6, 12)],
    ]);
  });

  test('gives paths, then tiles, then its other columns', async () => {
    expect(await names(`'${CATALOG}'`)).toEqual(['red_path', 'nir_path', 'red', 'nir', 'date']);
    expect(await names(`'${CATALOG}', 'nir'`)).toEqual(['nir_path', 'nir', 'date', 'red']);
  });

  test('may have one column', async () => {
    expect(await columnOf("SELECT rf_tile_mean(b) FROM read_raster('b\njune/red.tif\njuly/red.tif')", files)).toEqual([
      10, 20,
    ]);
  });

  test('gives a NULL tile for an empty path', async () => {
    const script =
      "SELECT id, red, rf_tile_mean(nir) FROM read_raster('id,red,nir\n1,,june/nir.tif\n2,,', array('red', 'nir'))";
    expect(await rowsOf(script, files)).toEqual([
      [1, null, 30],
      [2, null, null],
    ]);
  });

  const [JUNE, JULY] = ['june', 'july'].map((month) => `SELECT * FROM read_csv('${month}/scenes.csv')`);

  test.each([
    ["'june/scenes.csv'", [10]],
    [`TABLE(SELECT replace(nir, 'nir', 'red') AS red FROM (${JULY}))`, [20]],
    [`TABLE(SELECT max(red) AS red FROM (${JULY}))`, [20]],
    [`TABLE(${JUNE} UNION ALL ${JULY})`, [10, 20]],
    [
      `TABLE(SELECT lower(red) red FROM range(1), ((${JUNE} UNION ${JULY}) UNION ALL SELECT '', 'rgb.tif', NULL))`,
      [10, 20, 1],
    ],
  ])('%s takes each path as relative to its own CSV', async (source, expected) => {
    expect(await columnOf(`SELECT rf_tile_mean(red) FROM read_raster(${source})`, files)).toEqual(expected);
  });
});

describe('bad input', () => {
  test.each([
    ["'missing.tif'", 'source', 'missing.tif'],
    ["'broken.tif'", 'source', 'broken.tif'],
    ["'red\njune/red.tif\ngone.tif'", 'source', 'gone.tif'],
    ["'*.tiff'", 'source', 'has no files'],
    ["'rgb.tif', nodata => -1", 'source', 'none can be -1'],
    ["'june/red.tif\njuly/red.tif'", 'query', 'header is a path'],
    ["'date,red\n'", 'query', 'has no rows'],
    [`'${CATALOG}', 'nri'`, 'query', 'Did you mean nir?'],
    [`'${CATALOG}', 'date'`, 'query', 'should hold paths'],
    ["'rgb.tif', band_indexes => -1", 'query', 'from 0'],
    ["'rgb.tif', tile_dimensions => array(0, 1)", 'query', 'at least 1'],
    ["'rgb.tif', spatial_index_partitions => 0.5", 'query', 'number of partitions'],
    ['7', 'query', 'in quotes'],
  ])('read_raster(%j) is a %s error that says %j', async (args, kind, words) => {
    expect(await failureOf(`SELECT * FROM read_raster(${args})`, files)).toMatchObject({
      kind,
      message: expect.stringContaining(words),
      at: expect.any(String),
    });
  });

  const SKIPPING =
    "SELECT proj_raster_path FROM read_raster(array('gone.tif', 'rgb.tif', 'broken.tif'), on_error => 'skip')";

  test("on_error => 'skip' leaves out the files that cannot be opened, and warns of each", async () => {
    const { rows, notices } = await run(SKIPPING, files);
    expect(rows).toEqual([{ proj_raster_path: 'rgb.tif' }]);
    expect(notices.toSorted()).toEqual([expect.stringContaining('broken.tif'), expect.stringContaining('gone.tif')]);
  });

  test('skipped files mark the result partial', async () => {
    const query = await new Engine(platformWith(files)).prepare(SKIPPING);
    for await (const _ of query.rows());
    expect(query.skipped).toEqual(new Set(['gone.tif', 'broken.tif']));
  });
});
