import { expect, test } from 'vitest';
import { failureOf } from '../support/answers.ts';
import { run } from '../support/engine.ts';
import { cellsOf, CRS, flatTiff, gdal, geoTiff, NORTH, WEST } from '../support/scenes.ts';

const SIDE = 48;
const first = flatTiff(SIDE, SIDE, 1);
const image = { width: 20, height: 20, bands: [cellsOf(20, 20, (col, row) => 1 + col + 20 * row)] };
const [longitude, latitude] = gdal.transform(CRS, 'EPSG:4326', [WEST, NORTH]);
const CATALOG = "read_raster('a,b\na.tif,b.tif'";

/** The cells on the first file's grid, with null where the file does not reach. */
function gdalWarp(file: Uint8Array) {
  gdal.write('/tmp/other.tif', file);
  const grid = ['-t_srs', CRS, '-te', WEST, NORTH - SIDE * 10, WEST + SIDE * 10, NORTH, '-ts', SIDE, SIDE].map(String);
  const raw = gdal.warp('/tmp/other.tif', '/tmp/warped.raw', [...grid, '-et', '0', '-r', 'near', '-of', 'ENVI']);
  return Array.from(new Uint16Array(raw.slice().buffer), (cell) => cell || null);
}

test.each([
  ['coarser cells', { geoTransform: [WEST, 30, 0, NORTH, 0, -30] }],
  ['finer cells over part of the scene', { geoTransform: [WEST + 103, 7.3, 0, NORTH - 52, 0, -7.3] }],
  [
    'another CRS',
    { crs: 'EPSG:4326', geoTransform: [longitude - 0.00103, 0.00031, 0, latitude + 0.00052, 0, -0.00027] },
  ],
])("a file with %s is put on the first column's grid as gdalwarp would", async (_, place) => {
  const other = geoTiff({ ...image, ...place });
  const script = `SELECT rf_tile_to_array_double(b) AS cells FROM ${CATALOG}, tile_dimensions => array(${SIDE}, 20))`;
  const { rows, notices } = await run(script, { 'a.tif': first, 'b.tif': other });
  expect(rows.flatMap(({ cells }) => cells)).toEqual(gdalWarp(other));
  expect(notices).toEqual([expect.stringMatching(/^b is not on the grid of a.*nearest neighbour/)]);
});

test('a file with no CRS is lined up with another only once it is given one', async () => {
  const files = { 'a.tif': first, 'b.tif': geoTiff({ ...image, crs: undefined }) };
  expect((await failureOf(`SELECT b FROM ${CATALOG})`, files)).message).toContain('b.tif has no CRS');
  const { rows } = await run(`SELECT rf_data_cells(b) AS cells FROM ${CATALOG}, crs => '${CRS}')`, files);
  expect(rows).toEqual([{ cells: 400 }]);
});
