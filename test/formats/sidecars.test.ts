import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { applyAffine } from '../../src/geo/affine.ts';
import { WGS84 } from '../../src/geo/crs.ts';
import { projection } from '../../src/geo/projection.ts';
import { settle } from '../../src/util/errors.ts';
import { run } from '../support/engine.ts';
import { creation, gdal } from '../support/gdal.ts';
import { metresApart } from '../support/places.ts';
import { anyDamage, checkAsync, firstDifference } from '../support/random.ts';
import { openBytes, readCells } from '../support/rasters.ts';
import { UTM_33_PRJ, wavyImage, WORLD_FILE } from '../support/samples-tiff.ts';
import { serve } from '../support/server.ts';

const image = wavyImage(Uint8Array, 2);
const placed = gdal.encode(image, []);
const plain = gdal.encode({ ...image, crs: undefined, geoTransform: undefined }, []);
const TRANSFORM = [30, 0, 500_000, 0, -30, 4_000_000];
const aux = (body) => `<PAMDataset>\n${body}\n</PAMDataset>`;
const AUX = aux(`<SRS>EPSG:32634</SRS><GeoTransform> 1.0e+05, 2, 0, 3e6, 0, -2</GeoTransform>
  <PAMRasterBand band="2"><Description>Near &amp; far</Description><NoDataValue>1.28E+02</NoDataValue>
  <Offset>-1</Offset><Scale>0.5</Scale></PAMRasterBand>`);

let folders = 0;

/** Puts files side by side where GDAL can see them, and gives the path of the first. */
function gdalFolder(files) {
  const prefix = `/tmp/beside${folders++}`;
  for (const [name, content] of Object.entries(files)) gdal.write(prefix + name, content);
  return prefix + Object.keys(files)[0];
}

describe('a world file', () => {
  test.each(['a.tfw', 'a.tifw', 'a.wld'])('may be named %s', async (name) => {
    expect((await openBytes(plain, 'a.tif', { [name]: WORLD_FILE })).grid.transform).toEqual(TRANSFORM);
  });

  test.each(
    Object.entries({
      'a byte-order mark and CRLF': `\ufeff${WORLD_FILE.replaceAll('\n', '\r\n')}\x1a`,
      'UTF-16': Buffer.from(`\ufeff${WORLD_FILE}`, 'utf16le'),
      'CR and blank lines': `\r ${WORLD_FILE.replaceAll('\n', '\t\r\r')}`,
      'decimal commas': WORLD_FILE.replaceAll('\n', ',000\n'),
      'exponents and remarks': '3.0D+01 size\n0\n0\n-3e1\n500015. /* x */\n3999985\nmade by hand',
    }),
  )('may have %s', async (_, text) => {
    expect((await openBytes(plain, 'a.tif', { 'a.tfw': text })).grid.transform).toEqual(TRANSFORM);
  });

  test('that is rotated is read as GDAL reads it', async () => {
    const beside = { 'a.tfw': '3\n0.5\n0.25\n-2\n100\n200' };
    const { geoTransform } = JSON.parse(gdal.info(gdalFolder({ 'a.tif': plain, ...beside }), ['-json']));
    const [a, b, c, d, e, f] = (await openBytes(plain, 'a.tif', beside)).grid.transform;
    expect([c, a, b, f, d, e]).toEqual(geoTransform);
  });

  test("gives way to the file's own position, and so does a .prj", async () => {
    const { grid } = await openBytes(placed, 'a.tif', { 'a.tfw': 'damaged', 'a.prj': 'damaged' });
    expect(grid).toMatchObject({ transform: TRANSFORM, crs: { epsg: 32_633 } });
  });

  test('places a file that has only a CRS, or only control points', async () => {
    const unplaced = { ...image, geoTransform: undefined };
    const points = ['0 0 1 1', '4 0 2 1', '0 3 1 0'].flatMap((point) => ['-gcp', ...point.split(' ')]);
    const [withCrs, withPoints] = [[], [...points, '-a_srs', 'EPSG:32633']].map((options) =>
      gdal.encode(unplaced, options),
    );
    expect(await openBytes(withCrs)).toMatchObject({
      grid: { crs: null },
      notices: [expect.stringContaining('a.tfw')],
    });
    expect((await openBytes(withPoints)).grid).toMatchObject({ crs: null, controlPointsOnly: true });
    for (const file of [withCrs, withPoints]) {
      const { grid, notices } = await openBytes(file, 'a.tif', { 'a.tfw': WORLD_FILE });
      expect([grid.crs.epsg, grid.transform, grid.controlPointsOnly, notices]).toEqual([
        32_633,
        TRANSFORM,
        undefined,
        [],
      ]);
    }
  });
});

test("an .aux.xml outranks a TIFF's own position and NoData, as in GDAL", async () => {
  const file = gdal.encode({ ...image, noData: 7 }, []);
  const info = JSON.parse(gdal.info(gdalFolder({ 'a.tif': file, 'a.tif.aux.xml': AUX }), ['-json']));
  const { grid, bands } = await openBytes(file, 'a.tif', { 'a.tif.aux.xml': AUX });
  const [a, b, c, d, e, f] = grid.transform;
  expect([[c, a, b, f, d, e], grid.crs.epsg]).toEqual([info.geoTransform, info.stac['proj:epsg']]);
  expect(bands.map(({ name, noData, scale, offset }) => [name, noData, scale, offset])).toEqual(
    info.bands.map(({ description, noDataValue, scale = 1, offset = 0 }) => [description, noDataValue, scale, offset]),
  );
});

const ALBERS = `Projection ALBERS\nDatum NAD83\nUnits FEET\nParameters\n 29 30 0.000 /* 1st standard parallel
 45 30 0.000\n -96 15 0.000\n 23 0 0.000\n1000.0 /* false easting (meters)\n0.0`;

test.each([
  ['Projection UTM\nZone 33\nDatum WGS84\nUnits METERS\nParameters', 500_000, 4e6, 32_633],
  ['Projection UTM\nZone 33\nSpheroid INT1909\nUnits METERS\nYshift 10000000\nParameters', 500_000, 4e6, undefined],
  ['Projection GEOGRAPHIC\nDatum NAD83\nUnits DD\nParameters', -100, 40, 4269],
  ['Projection GEOGRAPHIC\nDatum WGS84\nUnits DS\nParameters', 36_000, 144_000, 4326],
  ['Projection STATEPLANE\nFipszone 3101\nDatum NAD83\nUnits FEET\nParameters', 500_000, 1e6, undefined],
  [
    'Projection TRANSVERSE\nDatum WGS84\nUnits METERS\nParameters\n0.9996\n9 0 0\n0 0 0\n500000\n0',
    4e5,
    5e6,
    undefined,
  ],
  ['Projection POLAR\nDatum WGS84\nUnits METERS\nParameters\n0 0 0\n-71 0 0\n0\n0', 1e5, 2e5, undefined],
  [ALBERS, 1e5, 2e6, undefined],
])("ArcInfo's %j lies where GDAL puts it", async (prj, x, y, epsg) => {
  const asciiGrid = `ncols 1\nnrows 1\nxllcorner ${x}\nyllcorner ${y - 1}\ncellsize 1\n1\n`;
  const info = JSON.parse(gdal.info(gdalFolder({ 'a.asc': asciiGrid, 'a.prj': prj }), ['-json']));
  const { grid } = await openBytes(plain, 'a.tif', { 'a.prj': prj, 'a.tfw': `1\n0\n0\n-1\n${x + 0.5}\n${y - 0.5}` });
  const corner = projection(grid.crs, WGS84)(...applyAffine(grid.transform, 0, 0));
  expect(metresApart(corner, info.wgs84Extent.coordinates[0][0])).toBeLessThan(3);
  expect(grid.crs.epsg).toBe(epsg);
});

test('a .prj whose projection is not known leaves the raster off the map, with a notice', async () => {
  const beside = { 'a.tfw': WORLD_FILE, 'a.prj': UTM_33_PRJ.replace('Transverse_Mercator', 'Fuller') };
  expect(await openBytes(plain, 'a.tif', beside)).toMatchObject({
    grid: { crs: null },
    notices: [expect.stringMatching(/^a\.prj names a CRS/)],
  });
});

gdal.configure('GDAL_TIFF_INTERNAL_MASK', 'NO');
const masked = gdal.encode({ ...image, noData: 100 }, ['-scale_2', '128', '255', '-mask', 'mask,1'], '/tmp/masked.tif');
const MASK = gdal.read('/tmp/masked.tif.msk');
gdal.configure('GDAL_TIFF_INTERNAL_MASK', 'YES');

test('a .msk decides which cells are valid, ahead of NoData', async () => {
  const other = gdal.encode({ ...image, noData: 128 }, []);
  const [, cells] = await readCells(other, [0, 1], { 'a.tif.msk': MASK });
  const expected = Float64Array.from(image.bands[1], (cell, at) => (image.bands[0][at] === 100 ? NaN : cell));
  expect(expected).toContain(128);
  expect(expected.some(Number.isNaN)).toBe(true);
  expect(firstDifference(cells, expected)).toBe(-1);
});

describe('an .ovr', () => {
  const overviews = gdal.encode(image, ['-outsize', '15', '11', ...creation({ COMPRESS: 'LZW' })]);

  test('adds levels that lie in that file', async () => {
    const { levels } = (await openBytes(placed, 'a.tif', { 'a.tif.ovr': overviews })).bands[1].image;
    expect(levels.map(({ width, location }) => [width, location?.name])).toEqual([
      [29, undefined],
      [15, 'a.tif.ovr'],
    ]);
  });

  test.each([overviews.slice(0, -9), gdal.encode(image, ['-outsize', '15', '3']), 'text'])(
    'that cannot be used is left out, with a notice (%#)',
    async (file) => {
      const { bands, notices } = await openBytes(placed, 'a.tif', { 'a.tif.ovr': file });
      expect([bands[0].image.levels.length, notices]).toEqual([1, [expect.stringMatching(/^a\.tif\.ovr /)]]);
    },
  );
});

test.each(
  [
    ['a.tfw', '30\n0\n0\n-30\n500015', 'has 5 of the six lines'],
    ['a.tfw', WORLD_FILE.replace('500015', '500 015'), "has '500 015'"],
    ['a.tfw', '30.0\n0\n0\n-30.0\n500,015\n9', "has '500,015'"],
    ['a.tfw', '0\n0\n0\n0\n1\n1', 'gives cells of no size'],
    ['a.prj', UTM_33_PRJ.slice(0, -30), 'has a CRS that is cut short'],
    ['a.prj', ALBERS.replace('45 30', '45 3O'), "has '45 3O 0.000'"],
    ['a.tif.aux.xml', AUX.slice(0, -20), 'is not sound XML'],
    ['a.tif.aux.xml', AUX.replace(', -2', ''), 'has a GeoTransform that is not six numbers'],
    ['a.tif.aux.xml', AUX.replace('0.5', 'half'), "has 'half' as a Scale"],
    ['a.tif.aux.xml', ' '.repeat(2 ** 24 + 1), 'claims 16,777,217 bytes in a sidecar'],
    ['a.tif.msk', gdal.encode(image, ['-outsize', '5', '5']), 'is 5 by 5 cells'],
    ['a.tif.msk', MASK.slice(0, -3), 'is cut short'],
  ].map(([name, content, cause]) => ({ name, content, cause })),
)('$name that $cause is refused', async ({ name, content, cause }) => {
  await expect(openBytes(plain, 'a.tif', { [name]: content })).rejects.toThrow([name, cause].map(String).join(' '));
});

test.each([
  ['a.tfw', WORLD_FILE],
  ['a.prj', UTM_33_PRJ],
  ['a.prj', ALBERS],
  ['a.tif.aux.xml', AUX],
  ['a.tif.msk', MASK],
  ['a.tif.ovr', masked],
])('%s with bytes changed opens, or gives a message that names it (%#)', async (name, content) => {
  const namesIt = { kind: 'source', message: expect.stringMatching(`^${name} [a-z]`) };
  await checkAsync(
    fc.asyncProperty(anyDamage, async (damage) => {
      const beside = { 'a.tfw': WORLD_FILE, [name]: damage(Buffer.from(content)) };
      expect((await settle(() => openBytes(plain, 'a.tif', beside))).problem ?? namesIt).toMatchObject(namesIt);
    }),
    Number(process.env.FUZZ_RUNS ?? 100),
  );
});

describe('over HTTP', () => {
  async function extentAndPaths(files) {
    const server = await serve(files);
    onTestFinished(() => server.close());
    const { rows } = await run(
      `SELECT rf_extent(proj_raster).xmin AS x FROM read_raster('${server.url('a.tif')}') LIMIT 1`,
    );
    return [rows[0].x, server.requests.map(({ path }) => path)];
  }

  test('a file that has its position costs no further request', async () => {
    expect(await extentAndPaths({ 'a.tif': placed, 'a.tif.aux.xml': AUX })).toEqual([500_000, ['a.tif']]);
  });

  test("one that lacks it gets its world file, and a server's front page is not taken for a sidecar", async () => {
    const [x] = await extentAndPaths({
      'a.tif': plain,
      'a.tfw': WORLD_FILE,
      'a.tif.aux.xml': '<!DOCTYPE html>',
      'a.prj': plain,
    });
    expect(x).toBe(500_000);
  });
});
