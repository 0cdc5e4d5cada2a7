// Expected positions are those of GDAL 3.6 on the same files. Where it does not read the grid mapping (sinusoidal and
// rotated pole), they are gdaltransform's.

import { expect, test } from 'vitest';
import { applyAffine, IDENTITY } from '../../src/geo/affine.ts';
import { WGS84 as LON_LAT } from '../../src/geo/crs.ts';
import { projection } from '../../src/geo/projection.ts';
import { gridFile, steps, writeClassic } from '../support/netcdf.ts';
import { openNetCdf } from '../support/open-netcdf.ts';

const WGS84 = { semi_major_axis: 6378137, inverse_flattening: 298.257223563 };
const FALSE_ORIGIN = { false_easting: 1000, false_northing: -2000 };
const METRES = { y: steps(2e5, 3e4, 7), x: steps(1e5, 3e4, 9) };

const open = (axes, variable = {}) => openNetCdf(writeClassic(gridFile(axes, variable)));
const inUnits = (units, y, x) => ({ y: { values: y, attributes: { units } }, x: { values: x, attributes: { units } } });
const near = (point) => point.map((value) => expect.closeTo(value, 5));

async function upperRight(axes, mapping) {
  const { crs, transform, width } = (await open(axes, { mapping })).grid;
  return projection(crs!, LON_LAT)(...applyAffine(transform, width, 0));
}

test.each([
  [
    'lambert_conformal_conic',
    {
      standard_parallel: [25.0, 60],
      longitude_of_central_meridian: -100.0,
      latitude_of_projection_origin: 42.5,
      ...WGS84,
      ...FALSE_ORIGIN,
    },
    [-95.196985, 46.149861],
  ],
  [
    'lambert_conformal_conic',
    {
      standard_parallel: 25.0,
      longitude_of_central_meridian: 265.0,
      latitude_of_projection_origin: 25.0,
      earth_radius: 6371229.0,
    },
    [-91.37349, 28.507283],
  ],
  [
    'lambert_conformal_conic',
    {
      scale_factor_at_projection_origin: 0.99,
      longitude_of_central_meridian: 10.0,
      latitude_of_projection_origin: 40.0,
      ...WGS84,
    },
    [14.427844, 43.509862],
  ],
  [
    'polar_stereographic',
    {
      straight_vertical_longitude_from_pole: -45.0,
      latitude_of_projection_origin: 90.0,
      standard_parallel: 70.0,
      semi_major_axis: 6378273.0,
      semi_minor_axis: 6356889.449,
    },
    [93.052883, 85.100386],
  ],
  [
    'polar_stereographic',
    { straight_vertical_longitude_from_pole: 0.0, latitude_of_projection_origin: -90.0, standard_parallel: -71.0 },
    [41.947117, -85.114928],
  ],
  [
    'polar_stereographic',
    {
      straight_vertical_longitude_from_pole: 10.0,
      latitude_of_projection_origin: -90.0,
      scale_factor_at_projection_origin: 0.994,
      ...WGS84,
      ...FALSE_ORIGIN,
    },
    [51.722994, -85.211749],
  ],
  [
    'stereographic',
    {
      longitude_of_projection_origin: 10.0,
      latitude_of_projection_origin: 50.0,
      scale_factor_at_projection_origin: 0.99,
      ...WGS84,
    },
    [15.396699, 53.465625],
  ],
  [
    'transverse_mercator',
    {
      scale_factor_at_central_meridian: 0.9996012717,
      longitude_of_central_meridian: -2.0,
      latitude_of_projection_origin: 49.0,
      false_easting: 400000.0,
      false_northing: -100000.0,
      semi_major_axis: 6377563.396,
      inverse_flattening: 299.3249646,
    },
    [-2.677667, 53.449583],
  ],
  [
    'albers_conical_equal_area',
    {
      standard_parallel: [29.5, 45.5],
      longitude_of_central_meridian: -96.0,
      latitude_of_projection_origin: 23.0,
      ...WGS84,
      ...FALSE_ORIGIN,
    },
    [-92.472249, 26.57056],
  ],
  [
    'lambert_azimuthal_equal_area',
    { longitude_of_projection_origin: 10.0, latitude_of_projection_origin: 52.0, ...WGS84, ...FALSE_ORIGIN },
    [15.597349, 55.443922],
  ],
  [
    'azimuthal_equidistant',
    { longitude_of_projection_origin: 10.0, latitude_of_projection_origin: 52.0, ...WGS84 },
    [15.609152, 55.423936],
  ],
  [
    'orthographic',
    { longitude_of_projection_origin: 10.0, latitude_of_projection_origin: 52.0, earth_radius: 6371000.0 },
    [15.635738, 55.43054],
  ],
  [
    'lambert_cylindrical_equal_area',
    { longitude_of_central_meridian: 10.0, standard_parallel: 30.0, ...WGS84 },
    [13.67928, 3.097728],
  ],
  [
    'mercator',
    { longitude_of_projection_origin: 10.0, standard_parallel: 20.0, ...WGS84, ...FALSE_ORIGIN },
    [13.382798, 3.816408],
  ],
  [
    'mercator',
    { longitude_of_projection_origin: 10.0, scale_factor_at_projection_origin: 0.9, ...WGS84 },
    [13.543355, 3.965964],
  ],
  [
    'geostationary',
    { longitude_of_projection_origin: -75.0, perspective_point_height: 35786023.0, sweep_angle_axis: 'x', ...WGS84 },
    [-71.800848, 3.576903],
  ],
  ['sinusoidal', { longitude_of_central_meridian: 10.0, earth_radius: 6371007.181 }, [13.198734, 3.552316]],
])('grid mapping %#: %s', async (name, parameters, corner) => {
  expect(await upperRight(METRES, { grid_mapping_name: name, ...parameters })).toEqual(near(corner));
});

test('coordinates and a false origin in kilometres', async () => {
  const [name, parameters] = [
    'lambert_conformal_conic',
    {
      standard_parallel: [25.0, 60],
      longitude_of_central_meridian: -100.0,
      latitude_of_projection_origin: 42.5,
      ...WGS84,
      ...FALSE_ORIGIN,
    },
  ];
  const axes = inUnits('km', steps(200, 30, 4), steps(100, 30, 5));
  expect(await upperRight(axes, { grid_mapping_name: name, ...parameters })).toEqual(near([-114.913396, 63.132413]));
});

test('the scan angles of a geostationary satellite', async () => {
  const [name, parameters] = [
    'geostationary',
    { longitude_of_projection_origin: -75.0, perspective_point_height: 35786023.0, sweep_angle_axis: 'x', ...WGS84 },
  ];
  const axes = inUnits('rad', steps(0.08, -0.01, 4), steps(0.01, 0.01, 5));
  expect(await upperRight(axes, { grid_mapping_name: name, ...parameters })).toEqual(near([-53.323023, 29.831094]));
});

test('a rotated pole', async () => {
  const mapping = {
    grid_mapping_name: 'rotated_latitude_longitude',
    grid_north_pole_latitude: 39.25,
    grid_north_pole_longitude: -162,
  };
  expect(await upperRight(inUnits('degrees', steps(-8, 3, 4), steps(-10, 3, 5)), mapping)).toEqual(
    near([23.831775, 53.112038]),
  );
});

test.each(['crs_wkt', 'spatial_ref'])('%s wins over parameters, and kilometres become its metres', async (key) => {
  const mapping = { grid_mapping_name: 'mercator', [key]: 'PROJCS["WGS 84 / UTM zone 33N",AUTHORITY["EPSG","32633"]]' };
  const { grid } = await open(inUnits('km', [200, 230], [100, 130]), { mapping });
  expect(grid).toMatchObject({ crs: { epsg: 32633 }, transform: [30_000, 0, 85_000, 0, -30_000, 245_000] });
});

test('GeoTransform places a file with no coordinates', async () => {
  const mapping = { spatial_ref: 'EPSG:32633', GeoTransform: '500 10 1 900 2 -10 ' };
  expect((await open({ y: 2, x: 2 }, { mapping })).grid.transform).toEqual([10, 1, 500, 2, -10, 900]);
});

test.each([
  ['from 0 to 360 stay', steps(0, 10, 36), [10, -5]],
  ['wholly beyond 180 move west', steps(200, 10, 10), [10, -165]],
  ['across the antimeridian run on', [160, 170, 180, -170, -160], [10, -205]],
  ['across Greenwich run on', [340, 350, 0, 10, 20], [10, -25]],
  ['may run west', steps(50, -1, 7), [-1, 50.5]],
  [
    'keep their float32 rounding',
    Float32Array.from(steps(170, 1 / 3600, 300)),
    [0.00027777120022470737, 169.9998611143999],
  ],
])('longitudes %s', async (_, values, [step, west]) => {
  const { grid, notices } = await open({ lat: [10, 10.5], lon: { values } });
  expect(grid.transform).toEqual([step, 0, west, 0, -0.5, 10.75].map((term) => expect.closeTo(term!, 11)));
  expect([grid.crs, notices]).toEqual([LON_LAT, []]);
});

test.each([
  ['has unevenly spaced lat', { lat: [1, 2, 4, 8], lon: [1, 2] }],
  ['has unevenly spaced lon', { lat: [1, 2], lon: [1, NaN, 3] }],
  ['is one cell wide or high', { lat: [1], lon: [1, 2] }],
])('a file that %s is not placed', async (cause, axes) => {
  const { grid, notices } = await open(axes);
  expect(grid).toMatchObject({ crs: null, transform: IDENTITY });
  expect(notices).toEqual([expect.stringContaining(`a.nc ${cause}`)]);
});

test('a swath is not placed', async () => {
  const file = gridFile({ row: 2, col: 2 }, { attributes: { coordinates: 'lon lat' } });
  file.variables['lon'] = file.variables['lat'] = { dimensions: ['row', 'col'], values: Float32Array.of(1, 2, 4, 8) };
  const { grid, notices } = await openNetCdf(writeClassic(file));
  expect([grid.crs, notices]).toEqual([null, [expect.stringContaining('gives each cell its own longitude')]]);
});

test('an unknown grid mapping gives no CRS and a notice', async () => {
  const { grid, notices } = await open(METRES, { mapping: { grid_mapping_name: 'healpix' } });
  expect([grid.crs, notices]).toEqual([null, [expect.stringContaining("Give it one with crs => 'EPSG")]]);
});
