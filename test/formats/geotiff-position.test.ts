import { expect, test } from 'vitest';
import { applyAffine } from '../../src/geo/affine.ts';
import { WGS84 } from '../../src/geo/crs.ts';
import { projection } from '../../src/geo/projection.ts';
import { creation, gdal, gdalInfo } from '../support/gdal.ts';
import { metresApart } from '../support/places.ts';
import { noisyImage, openBytes } from '../support/rasters.ts';
import { writeRow } from '../support/tiff.ts';

const image = noisyImage(Uint8Array, 4, 3);
const NORTH_UP = [500_000, 30, 0, 4_000_000, 0, -20];

function inGdalOrder([a, b, c, d, e, f]) {
  return [c, a, b, f, d, e].map((term) => expect.closeTo(term, 6));
}

test.each(
  Object.entries({
    'north-up': NORTH_UP,
    'south-up': [500_000, 30, 0, 4_000_000, 0, 20],
    mirrored: [500_000, -30, 0, 4_000_000, 0, -20],
    rotated: [500_000, 30, 4, 4_000_000, 5, -20],
  }).flatMap((entry) => ['Area', 'Point'].map((kind) => [kind, ...entry] as const)),
)('a PixelIs%s %s file lies where it was put', async (kind, _, geoTransform) => {
  const file = gdal.encode({ ...image, crs: 'EPSG:32617', geoTransform }, ['-mo', `AREA_OR_POINT=${kind}`]);
  const { grid } = await openBytes(file);
  expect(geoTransform).toEqual(inGdalOrder(grid.transform));
  expect(grid).toMatchObject({ width: 4, height: 3, crs: { epsg: 32_617 } });
});

test.each([
  ['a tie point away from the corner', [2, 3, 0], [10, 20, 0, 100, 200, 0]],
  ['a negative y scale', [2, -3, 0], [0, 0, 0, 100, 200, 0]],
])('%s is read as GDAL reads it', async (_, scale, tie) => {
  const tags = { ModelPixelScale: Float64Array.from(scale), ModelTiepoint: Float64Array.from(tie) };
  const file = writeRow(Uint8Array.of(1), tags);
  expect(gdalInfo(file).geoTransform).toEqual(inGdalOrder((await openBytes(file)).grid.transform));
});

test('a plain TIFF has no CRS and needs no notice', async () => {
  expect(await openBytes(gdal.encode(image, []))).toMatchObject({ grid: { crs: null }, notices: [] });
});

test('a file with only control points says so', async () => {
  const points = ['0 0 1 1', '4 0 2 1', '0 3 1 0'].flatMap((point) => ['-gcp', ...point.split(' ')]);
  const { grid, notices } = await openBytes(gdal.encode(image, points));
  expect(grid.crs).toBeNull();
  expect(notices).toEqual([expect.stringMatching(/^a\.tif has only ground control points/)]);
});

test('a file with an unknown code says so', async () => {
  const file = writeRow(Uint8Array.of(1), {
    ModelPixelScale: Float64Array.of(1, 1, 0),
    ModelTiepoint: new Float64Array(6),
    GeoKeyDirectory: Uint16Array.of(1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 999),
  });
  expect((await openBytes(file)).notices).toEqual([expect.stringMatching(/^a\.tif names a CRS/)]);
});

const AT = '+lat_0=40 +lon_0=10 +x_0=1000 +y_0=2000 +datum=WGS84';
const OBLIQUE = '+proj=omerc +lat_0=40 +lonc=10 +alpha=30 +gamma=25 +k=0.999 +x_0=1000 +y_0=2000 +datum=WGS84';
const PLAIN = ['laea', 'aeqd', 'cass', 'gnom', 'ortho', 'poly', 'sinu', 'robin', 'moll', 'mill', 'vandg'];
const GRADS = `GEOGCS["g",DATUM["d",SPHEROID["s",6378249.2,293.466],TOWGS84[-168,-60,320,0,0,0,0]],PRIMEM["Greenwich",0],UNIT["grad",0.0157079632679489]]`;

test.each(
  [
    ...PLAIN.map((method) => [`+proj=${method} ${/gnom|mill|vandg/.test(method) ? '+lon_0=10 +R=6371000' : AT}`]),
    ...['tmerc', 'stere', 'sterea', 'lcc +lat_1=40'].map((method) => [`+proj=${method} +k_0=0.999 ${AT}`]),
    ...['lcc', 'aea', 'eqdc'].map((method) => [`+proj=${method} +lat_1=35 +lat_2=45 ${AT}`]),
    ...['merc', 'cea', 'eqc'].map((method) => [`+proj=${method} +lat_ts=30 +lon_0=10 +datum=WGS84`]),
    ['+proj=merc +k=0.99 +lon_0=10 +datum=WGS84'],
    ['+proj=aea +lat_1=0 +lat_2=45 +lat_0=30 +lon_0=10 +datum=WGS84'],
    ['+proj=lcc +lat_1=0 +lat_2=45 +lat_0=30 +lon_0=10 +datum=WGS84'],
    ['+proj=eqdc +lat_1=45 +lat_2=0 +lat_0=30 +lon_0=10 +datum=WGS84'],
    [OBLIQUE],
    [`${OBLIQUE} +no_uoff`],
    [`+proj=somerc +k_0=1 ${AT}`],
    [`+proj=tmerc +units=us-ft ${AT}`],
    [`+proj=tmerc +to_meter=2.5 ${AT}`],
    ['+proj=tmerc +axis=wsu +lon_0=10 +datum=WGS84'],
    ['+proj=sinu +R=6371007.181'],
    ['+proj=geos +h=35785831 +lon_0=0 +datum=WGS84'],
    ['+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121'],
    ['+proj=utm +zone=32 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7'],
    ['+proj=tmerc +lon_0=28 +ellps=bessel +pm=ferro'],
    ['+proj=tmerc +lon_0=8 +ellps=clrk80ign +pm=paris'],
    ['+proj=longlat +ellps=intl +towgs84=-87,-98,-121'],
    ['+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +a=6378273 +b=6356889.449', [11, 75]],
    ['+proj=stere +lat_0=-90 +lat_ts=-71 +datum=WGS84', [11, -75]],
    ['+proj=stere +lat_0=90 +k=0.994 +x_0=2000000 +y_0=2000000 +datum=WGS84', [11, 85]],
    ['+proj=tmerc +lon_0=-100 +datum=NAD83', [-99, 40]],
    ['+proj=utm +zone=14 +datum=NAD27 +units=us-ft', [-99, 40], 20],
    ['EPSG:27700', [-0.1, 51.5]],
    ['EPSG:2263', [-74, 40.7]],
    ['EPSG:3857'],
    ['EPSG:4326'],
    ['EPSG:4087'],
    ['EPSG:8857'],
    ['EPSG:32632+5773'],
    ['EPSG:27572', [2, 47]],
    ['EPSG:4807', [2, 47]],
    [GRADS, [2, 47]],
    [
      `PROJCS["p",${GRADS},PROJECTION["Lambert_Conformal_Conic_1SP"],PARAMETER["latitude_of_origin",52],PARAMETER["central_meridian",1],PARAMETER["scale_factor",0.9998],PARAMETER["false_easting",600000],PARAMETER["false_northing",200000],UNIT["metre",1]]`,
      [2, 47],
    ],
    ['EPSG:2053', [29.5, -26]],
    ['EPSG:5514', [15, 50], 10],
    ['EPSG:3857', [11, 41], 1, { GEOTIFF_KEYS_FLAVOR: 'ESRI_PE' }],
    [`+proj=aea +lat_1=35 +lat_2=45 ${AT}`, [11, 41], 1, { GEOTIFF_KEYS_FLAVOR: 'ESRI_PE' }],
  ].map(([crs, place = [11, 41], metres = 1, options = {}]) => [crs, place, metres, options]),
)('a file in %s lies where GDAL puts it', async (crs, place, metres, options) => {
  const [x, y] = gdal.transform('EPSG:4326', crs, place);
  const { grid } = await openBytes(
    gdal.encode({ ...image, crs, geoTransform: [x, 1, 0, y, 0, -1] }, creation(options)),
  );
  const ours = projection(grid.crs, WGS84)(...applyAffine(grid.transform, 0, 0));
  expect(metresApart(ours, place)).toBeLessThan(metres);
});
