import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/engine.ts';
import { diskFiles, openNodeSource } from '../../src/io/disk.ts';
import { columnOf, failureOf, rowsOf } from '../support/answers.ts';
import { platformWith, run } from '../support/engine.ts';
import { gdal, gdalCells, gdalPath } from '../support/gdal.ts';
import { LOADER_FILES } from '../support/loader-files.ts';
import { cellsOf, flatTiff, geoTiff } from '../support/scenes.ts';
import { serve } from '../support/server.ts';

const scene = geoTiff({ width: 200, height: 200, bands: [cellsOf(200, 200, (col, row) => col + row * row)] });
const files = {
  'a.tiff': scene,
  'scaled.tif': gdal.translate(gdalPath(scene), '/tmp/scaled.tif', ['-a_scale', '0.25', '-a_offset', '-7']),
  'cut.tif': scene.slice(0, 40_000),
  'page.tif': '<html>Sign in</html>',
  ...LOADER_FILES,
};

async function rowsOn(platform, script: string) {
  const query = await new Engine(platform).prepare(script);
  const rows = [];
  for await (const batch of query.rows()) rows.push(...batch);
  return { rows, ...query.progress() };
}

describe("the examples of Sedona's page on loaders", () => {
  test.each([
    'RS_FromPath(path)',
    "RS_FromPath(path, 'fs.s3a.access.key=xxx;fs.s3a.secret.key=xxx')",
    "RS_FromPath(path, '', true)",
    'RS_FromGeoTiff(content)',
    'RS_AsInDB(RS_FromPath(path))',
  ])("%s has GDAL's cells", async (raster) => {
    const script = `SELECT RS_BandAsArray(${raster}, 1) FROM read_binary('*.tiff')`;
    expect(await columnOf(script, files)).toEqual([[...gdalCells(scene)]]);
  });

  test.each([
    ['RS_FromGeoTiff(content)', ['-unscale']],
    ['RS_FromPath(path)', ['-unscale']],
    ['RS_FromGeoTiff(content, false)', []],
    ["RS_FromPath(path, ' raster.reader.auto-rescale = FALSE ;')", []],
  ])('%s is gdal_translate %j', async (raster, options) => {
    const script = `SELECT RS_BandAsArray(${raster}, 1) FROM read_binary('scaled.tif')`;
    const stored = gdal.translate(gdalPath(files['scaled.tif']), '/tmp/plain.tif', ['-ot', 'Float64', ...options]);
    expect(await columnOf(script, files)).toEqual([[...gdalCells(stored)]]);
  });

  test.each(['RS_FromArcInfoAsciiGrid(content)', 'RS_FromPath(path)'])('%s reads an ASCII grid', async (raster) => {
    const script = `SELECT RS_AsMatrix(r), RS_Count(r), RS_UpperLeftY(r) FROM (SELECT ${raster} AS r FROM read_binary('*.asc'))`;
    expect(await rowsOf(script, files)).toEqual([['|    7      8      9|\n|    4  -9999      6|\n', 5, 220]]);
  });

  test.each(["'O3'", "'O3', 'lon', 'lat'"])('RS_FromNetCDF(content, %s)', async (choice) => {
    const script = `SELECT RS_NumBands(r), RS_BandAsArray(r, 2), RS_UpperLeftX(r), RS_UpperLeftY(r)
      FROM (SELECT RS_FromNetCDF(content, ${choice}) AS r FROM read_binary('air.nc'))`;
    expect(await rowsOf(script, files)).toEqual([[2, [7, 8, 9, 10, 11, 12], 4.5, 51.5]]);
  });

  test('RS_NetCDFInfo', async () => {
    expect(await columnOf("SELECT RS_NetCDFInfo(content) FROM read_binary('air.nc')", files)).toEqual([
      'O3(time=2, lat=2, lon=3)\n\nNO2(time=2, lat=2, lon=3)',
    ]);
  });

  test.each([
    ['2, 10, 10, 0.0, 0.0, 1.0', 'REAL_64BITS', 0],
    ["2, 'I', 10, 10, 0.0, 0.0, 1.0", 'SIGNED_32BITS', 0],
    ['2, 10, 10, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, 4326', 'REAL_64BITS', 4326],
    ["2, 'F', 10, 10, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, 4326", 'REAL_32BITS', 4326],
  ])('RS_MakeEmptyRaster(%s)', async (args, type, srid) => {
    const script = `SELECT RS_BandPixelType(r, 2), RS_SRID(r), RS_ScaleY(r), RS_Count(r, 2), RS_SummaryStats(r, 'max')
      FROM (SELECT RS_MakeEmptyRaster(${args}) AS r)`;
    expect(await rowsOf(script)).toEqual([[type, srid, -1, 100, 0]]);
  });

  test('RS_MakeRaster', async () => {
    const script = `WITH r AS (SELECT RS_MakeEmptyRaster(2, 3, 2, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, 4326) AS rast)
      SELECT RS_AsMatrix(RS_MakeRaster(rast, 'D', ARRAY(1, 2, 3, 4, 5, 6))) FROM r`;
    expect(await columnOf(script)).toEqual(['|1.0  2.0  3.0|\n|4.0  5.0  6.0|\n']);
  });

  test('only a reference to a file has a path', async () => {
    const rasters = ['r', "RS_FromPath(path, '', true)", 'RS_AsInDB(r)', 'RS_FromGeoTiff(content)', 'r + 1'];
    const script = `SELECT ${rasters.map((raster) => `RS_BandPath(${raster})`).join()}
      FROM (SELECT *, RS_FromPath(path) AS r FROM read_binary('a.tiff'))`;
    expect(await rowsOf(script, files)).toEqual([['a.tiff', 'a.tiff', null, null, null]]);
  });
});

describe('RS_FromPath', () => {
  async function served() {
    const server = await serve(files);
    onTestFinished(() => server.close());
    const view = (args = '') => `CREATE VIEW v AS SELECT id, RS_FromPath('${server.url('')}' || name${args}) AS r
      FROM (VALUES (1, 'a.tiff'), (2, 'page.tif'), (3, NULL)) AS t(id, name);`;
    return { server, view };
  }

  test.each([
    ["SELECT RS_BandPath(r) LIKE '%.tiff' FROM v ORDER BY RS_BandPath(r)", [null, true, false]],
    ["SELECT id FROM (SELECT * FROM v LIMIT 5) WHERE RS_BandPath(r) LIKE '%page%'", [2]],
    ['SELECT count(r) FROM v WHERE r IS NOT NULL GROUP BY RS_BandPath(r)', [1, 1]],
    ['SELECT count(DISTINCT RS_BandPath(b.r)) FROM v a LEFT JOIN v b ON RS_BandPath(a.r) < RS_BandPath(b.r)', [1]],
  ])('%s asks the server for nothing', async (script, answer) => {
    const { server, view } = await served();
    expect(await columnOf(view() + script)).toEqual(answer);
    expect(server.requests).toEqual([]);
  });

  test('a size costs one request and no block, and a cell costs one block', async () => {
    const { server, view } = await served();
    const size = await run(`${view()} SELECT RS_Height(r) FROM v WHERE RS_Width(r) > 0 AND id = 1`);
    expect([server.requests.length, size.progress.blocksDecoded]).toEqual([1, 0]);
    const cell = await run(`${view()} SELECT RS_Value(r, 199, 199, 1) AS cell FROM v WHERE id = 1`);
    expect([cell.rows, cell.progress.blocksDecoded]).toEqual([[{ cell: 199 + 199 * 199 }], 1]);
  });

  test.each([
    ['', 'RS_Width(r)'],
    [", '', true", 'RS_BandPath(r)'],
  ])('a bad file fails with %j and %s', async (args, use) => {
    const { view } = await served();
    expect((await failureOf(`${view(args)} SELECT ${use} FROM v`)).message).toMatch(/page.tif is an HTML page/);
  });

  test('rows may be grouped by the raster itself', async () => {
    const script = "SELECT RS_BandPath(r) FROM (SELECT RS_FromPath(path) AS r FROM read_binary('a.tiff')) GROUP BY r";
    expect(await columnOf(script, files)).toEqual(['a.tiff']);
  });

  test('its parameters reach the server and the reader', async () => {
    const { server } = await served();
    const params = `fs.http.origin=${new URL(server.url('')).origin};fs.http.header.X-Pass=a=b;variable=NO2`;
    const { rows, notices } = await run(
      `SELECT RS_Value(RS_FromPath('${server.url('air.nc')}', '${params}'), 0, 0) AS cell`,
    );
    expect([rows, server.requests[0].headers['x-pass']]).toEqual([[{ cell: 10 }], 'a=b']);
    expect(notices.join()).not.toContain('does not know');
  });

  test('a path from a CSV file is relative to it', async () => {
    const script = "SELECT RS_Width(RS_FromPath(red)) FROM read_csv('in/list.csv')";
    expect(
      await columnOf(script, { 'in/list.csv': 'red\na.tif\n', 'in/a.tif': scene, 'a.tif': flatTiff(1, 1, 1) }),
    ).toEqual([200]);
  });

  test('opens eight files at a time, and few under a LIMIT', async () => {
    const tiny = flatTiff(1, 1, 1);
    const platform = platformWith(Object.fromEntries(Array.from({ length: 200 }, (_, id) => [`${id}.tif`, tiny])));
    const locate = platform.files.locate.bind(platform.files);
    let [open, most] = [0, 0];
    const spy = vi.spyOn(platform.files, 'locate').mockImplementation(async (path) => {
      most = Math.max(most, ++open);
      await new Promise((resolve) => setImmediate(resolve));
      open--;
      return locate(path);
    });
    const width = "RS_Width(RS_FromPath(id || '.tif'))";
    expect((await rowsOn(platform, `SELECT sum(${width}) FROM range(200)`)).rows).toEqual([[200]]);
    expect(most).toBe(8);
    spy.mockClear();
    await rowsOn(platform, `SELECT id FROM range(200) WHERE ${width} = 1 LIMIT 1`);
    expect(spy.mock.calls.length).toBeLessThanOrEqual(24);
  });

  test('an unknown parameter gets a notice without its value', async () => {
    const { notices } = await run(
      "SELECT RS_FromPath('a.tiff', 'fs.s3a.secret=hunter2;hunter2==;hadoop.user.name=me') AS r",
      files,
    );
    expect(notices).toEqual([
      'RS_FromPath does not know the parameter fs.s3a.secret, and ignored it.',
      'RS_FromPath does not know parameter 2, and ignored it.',
    ]);
  });

  const KEYED = "RS_FromPath('a.tiff', 'fs.s3a.access.key=hunter2;fs.s3a.secret.key=hunter2')";

  test.each([
    `SELECT RS_Width(${KEYED})`,
    `DESCRIBE SELECT ${KEYED}`,
    `EXPLAIN SELECT max(RS_Width(${KEYED})) FROM range(2) WHERE RS_Height(${KEYED}) > id GROUP BY RS_SRID(${KEYED})`,
    "EXPLAIN SELECT RS_FromPath('https://example.invalid/a.tif?sig=hunter2', 'fs.s3a.secret.key=' || 'hunter2')",
    "EXPLAIN SELECT RS_FromPath('a.tiff', concat('fs.s3a.secret.key=', 'hunter2'))",
    "SELECT RS_FromPath('a.tiff' 'fs.s3a.secret.key=hunter2' 1)",
    "SELECT RS_FromPath('a.tiff', 'fs.s3a.secret.key hunter2')",
    "SELECT CAST('https://example.invalid/a.tif?sig=hunter2' AS INT)",
    "SELECT RS_SummaryStats(RS_FromPath('a.tiff'), 'fs.s3a.secret.key=hunter2')",
  ])('%s shows no secret', async (script) => {
    const shown = await run(script, files).then(JSON.stringify, (error) => error.message);
    expect(shown).not.toMatch(/hunter2|no function/);
  });
});

describe('read_binary', () => {
  function onDisk() {
    const folder = mkdtempSync(join(tmpdir(), 'tileframe-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'small.txt'), 'twelve bytes');
    writeFileSync(join(folder, 'vast.bin'), '');
    truncateSync(join(folder, 'vast.bin'), 2 ** 30 + 1);
    return { ...platformWith(), files: diskFiles(folder), openSource: openNodeSource };
  }

  test('knows the lengths without reading, reads only the content that passes the filters, and has a limit', async () => {
    const platform = onDisk();
    expect(await rowsOn(platform, "SELECT path, length FROM read_binary('.')")).toMatchObject({
      rows: [
        ['small.txt', 12],
        ['vast.bin', 2 ** 30 + 1],
      ],
      requests: 0,
    });
    const filtered = "SELECT CAST(content AS STRING) FROM read_binary('*') WHERE length < 100";
    expect(await rowsOn(platform, filtered)).toMatchObject({ rows: [['twelve bytes']], bytes: 12 });
    await expect(rowsOn(platform, "SELECT content FROM read_binary('*.bin')")).rejects.toThrow(
      /vast.bin is larger than 1,073,741,824 bytes.*RS_FromPath/,
    );
  });

  test('reads from a server', async () => {
    const server = await serve(files);
    onTestFinished(() => server.close());
    const script = `SELECT length, RS_Width(RS_FromGeoTiff(content)) FROM read_binary('${server.url('a.tiff')}')`;
    expect(await rowsOf(script)).toEqual([[scene.length, 200]]);
    expect(server.requests.map(({ range }) => range)).toEqual(['bytes=0-0', undefined]);
  });

  test.each([
    ['RS_FromGeoTiff(content)', 'page.tif', /^page.tif is an HTML page/],
    ['RS_Count(RS_FromGeoTiff(content))', 'cut.tif', /^cut.tif /],
    ["RS_FromNetCDF(content, 'O3')", 'a.tiff', /^a.tiff is not a NetCDF file/],
    ["RS_FromNetCDF(content, 'CO')", 'air.nc', /^air.nc has no variable named 'CO'/],
  ])('%s names %s when it fails', async (use, name, message) => {
    expect((await failureOf(`SELECT ${use} FROM read_binary('${name}')`, files)).message).toMatch(message);
  });
});
