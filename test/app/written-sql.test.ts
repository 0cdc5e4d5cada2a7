import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { presetsFor } from '../../src/app/band-math/presets.ts';
import { unwrap } from '../../src/util/errors.ts';
import { groupBandFiles } from '../../src/workspace/band-files.ts';
import { Workspace } from '../../src/workspace/workspace.ts';
import { platformWith, run } from '../support/engine.ts';
import { gdal, gdalPath } from '../support/gdal.ts';

function tiff(value, side = 4, bands = 1) {
  const cells = Array.from({ length: bands }, (_, band) => new Uint16Array(side * side).fill(value + band));
  return gdal.encode(
    {
      width: side,
      height: side,
      bands: cells,
      crs: 'EPSG:32617',
      geoTransform: [7e5, 120 / side, 0, 4e6, 0, -120 / side],
    },
    [],
  );
}

function workspaceWith(files) {
  const workspace = new Workspace(platformWith());
  workspace.addFiles(Object.entries(files).map(([path, content]) => ({ path, file: new Blob([content as BlobPart]) })));
  return workspace;
}

/** The rows of the script that is written for some files, with each tile as its mean. */
async function shown(files) {
  const { script } = unwrap(await workspaceWith(files).addViews(1, { script: '', uris: Object.keys(files) }));
  const view = script.split(' ').at(-1);
  const { rows: columns } = await run(`${script}; DESCRIBE ${view}`, files);
  const items = columns.map(
    ({ col_name, data_type }) => `${data_type === 'tile' ? 'rf_tile_mean' : ''}(\`${col_name}\`) AS \`${col_name}\``,
  );
  return (await run(`${script}; SELECT ${items.join()} FROM ${view}`, files)).rows;
}

describe('band files', () => {
  test.each([
    [
      ['LC08_L2SP_016033_20200611_SR_B5.TIF', 'LC08_L2SP_016033_20200611_SR_B4.TIF'],
      ['B4', 'B5'],
    ],
    [
      ['R10m/T17SPC_20200611_B04_10m.tif', 'R20m/T17SPC_20200611_B8A_20m.tif'],
      ['B04', 'B8A'],
    ],
    [
      ['HLS.S30.T17SPC.2020163.v2.0.B04.tif', 'HLS.S30.T17SPC.2020163.v2.0.Fmask.tif'],
      ['B04', 'Fmask'],
    ],
    [
      ['B4-red-river.tif', 'B5-red-river.tif'],
      ['B4', 'B5'],
    ],
    [
      ['plot band 1.tif', 'plot band 2.tif'],
      ['band_1', 'band_2'],
    ],
    [
      ['nir.tif', 'red.tif'],
      ['nir', 'red'],
    ],
  ])('%j are one scene', (paths, bands) => {
    expect(groupBandFiles(paths).scenes.map((scene) => [...scene.bands.keys()])).toEqual([bands]);
  });

  test('every file is placed exactly once, whatever the names', () => {
    const word = fc.constantFrom('B4', 'b4', 'B5', 'red', '2020', '10m', 'x', '');
    const name = fc
      .tuple(fc.constantFrom('', 'a/'), fc.array(word, { minLength: 1, maxLength: 3 }))
      .map(([folder, words]) => `${folder}${words.join('_')}.tif`);
    fc.assert(
      fc.property(fc.uniqueArray(name), (paths) => {
        const { scenes, others } = groupBandFiles(paths);
        expect([...scenes.flatMap(({ bands }) => [...bands.values()]), ...others].sort()).toEqual(paths.toSorted());
      }),
      { seed: 2 },
    );
  });
});

describe('the view that is written', () => {
  test('has a row for each scene, and NULL for a band that one lacks', async () => {
    const files = { 'may_B4.tif': tiff(1), 'may_B5.tif': tiff(2), 'june_B4.tif': tiff(3) };
    expect(await shown(files)).toEqual([
      { scene: 'june', B4: 3, B5: null },
      { scene: 'may', B4: 1, B5: 2 },
    ]);
  });

  test('is on the finest grid that two bands share', async () => {
    const files = { 'B1.tif': tiff(1, 2), 'B4.tif': tiff(1, 4), 'B5.tif': tiff(1, 4), 'B8.tif': tiff(1, 8) };
    const { script } = unwrap(await workspaceWith(files).addViews(1, { script: '', uris: Object.keys(files) }));
    expect((await run(`${script}; SELECT rf_dimensions(B1).cols FROM scene`, files)).rows).toEqual([{ cols: 4 }]);
  });

  test('makes columns of unnamed files on one grid, but rows of dated ones', async () => {
    expect(await shown({ 'before.tif': tiff(1), 'after.tif': tiff(2) })).toEqual([{ after: 2, before: 1 }]);
    expect(await shown({ 'rain_2020.tif': tiff(1), 'rain_2021.tif': tiff(2) })).toEqual([
      { path: 'rain_2020.tif', b1: 1 },
      { path: 'rain_2021.tif', b1: 2 },
    ]);
  });

  test.each(["it's; DROP --.tif", 'a `b` [1].tif', 'Zürich (2).TIFF', 'no extension'])(
    'reads a file named %s',
    async (name) => {
      expect(await shown({ [name]: tiff(7, 4, 2) })).toEqual([{ b1: 7, b2: 8 }]);
    },
  );

  test("applies a file's scale, and leaves its thumbnail aside", async () => {
    const scaled = gdal.translate(gdalPath(tiff(100)), '/tmp/scaled.tif', ['-a_scale', '0.5']);
    const thumbnail = gdal.translate(gdalPath(tiff(1)), '/tmp/thumbnail.png', ['-of', 'PNG']);
    expect(await shown({ 'a.png': thumbnail, 'heat.tif': scaled })).toEqual([{ b1: 50 }]);
  });

  test('reads the rasters of an archive as one scene', async () => {
    expect(await shown({ 'product.zip': zipSync({ 'data/B4.tif': tiff(1), 'data/B5.tif': tiff(2) }) })).toEqual([
      { B4: 1, B5: 2 },
    ]);
  });

  test('shows a CSV that is no catalog as it is', async () => {
    expect(await shown({ 'yields.csv': 'field,tonnes\nnorth,4\n' })).toEqual([{ field: 'north', tonnes: 4 }]);
  });
});

describe('files that are added later', () => {
  const files = { 'B4.tif': tiff(1), 'B5.tif': tiff(2), 'photo.tif': tiff(7, 6, 3), 'list.csv': 'a,b\n1,2\n' };
  async function columnsAfter(script, ...drops) {
    const workspace = workspaceWith(files);
    let earlier;
    for (const uris of drops)
      earlier = unwrap(await workspace.addViews(1, { script: earlier?.script ?? script, uris, earlier }));
    return { ...earlier, columns: Object.keys((await run(earlier.script, files)).rows[0]) };
  }

  test('join the scene that they belong to, and are otherwise shown by themselves', async () => {
    expect((await columnsAfter('', ['B4.tif'], ['B5.tif'])).columns).toEqual(['B4', 'B5']);
    expect((await columnsAfter('', ['B4.tif'], ['photo.tif'])).columns).toEqual(['b1', 'b2', 'b3']);
    expect((await columnsAfter('', ['B4.tif'], ['list.csv'])).columns).toEqual(['a', 'b']);
  });

  test.each(['SELECT 1 AS mine -- note', "SELECT mine FROM 'unfinished"])('keep the text of %s', async (draft) => {
    const { script, columns } = await columnsAfter(draft, ['B4.tif']);
    expect(script.replace(';', '')).toContain(draft);
    expect(columns).toEqual(['b1']);
  });
});

describe('a column that is added', () => {
  test.each([
    ['SELECT 2 AS a -- two', 'b', 'a * 3 -- six', { a: 2, b: 6 }],
    ['SELECT id + 2 AS a FROM range(1);', 'my b', '(a) + (1)', { a: 2, 'my b': 3 }],
    ['CREATE VIEW step AS SELECT 2 AS a', 'b', 'a + 1', { a: 2, b: 3 }],
    ['SELECT *, (id + 1) AS a FROM range(1)', 'A', 'id + 5', { id: 0, A: 5 }],
    ['SELECT (id + 1) FROM range(1) AS t', 'b', '4', { '(id + 1)': 1, b: 4 }],
    ['SELECT * FROM range(1)', 'id', 'id + 5', { id: 5 }],
    ['SELECT count(*) AS a FROM range(2)', 'b', 'a * 2', { a: 2, b: 4 }],
    ['WITH t AS (SELECT 2 AS a) SELECT * FROM t', 'b', 'a * 2', { a: 2, b: 4 }],
    ['SELECT id + 10 AS id FROM range(1)', 'b', 'id * 2', { id: 10, b: 20 }],
  ])('to %s has the right value', async (script, name, formula, row) => {
    const edited = unwrap(await workspaceWith({}).addColumn(1, script, name, formula));
    expect(Object.values((await run(edited)).rows[0])).toEqual(Object.values(row));
  });

  test('cannot smuggle in a statement', async () => {
    const { problem } = await workspaceWith({}).addColumn(1, 'SELECT 1 AS a', 'b', '1; SELECT 2');
    expect(problem?.kind).toBe('query');
  });
});

test.each([
  [['B3', 'B4', 'B5'], 'LE07_L1TP_B3.TIF', '(B4 - B3) / (B4 + B3)'],
  [['B3', 'B4', 'B5', 'B8'], 'LC09_L2SP_B3.TIF', '(B5 - B4) / (B5 + B4)'],
  [['B04', 'B05', 'B08'], 'B04.tif', '(B08 - B04) / (B08 + B04)'],
  [['B01', 'B02'], 'MCD43A4.A2019', '(B02 - B01) / (B02 + B01)'],
  [['red', 'green', 'blue', 'b4'], 'photo.tif', '(b4 - red) / (b4 + red)'],
  [['b1', 'b2', 'b3', 'b4', 'b5'], 'unknown.tif', undefined],
])('NDVI of %j in %s is %s', (columns, script, expression) => {
  expect(presetsFor(columns, script).find(({ name }) => name === 'ndvi')?.expression).toBe(expression);
});
