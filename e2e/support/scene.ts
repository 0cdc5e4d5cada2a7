// A scene whose NDVI is known everywhere, written by GDAL.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Gdal } from '../../scripts/gdal.ts';

export const SIZE = 600;
export const CRS = 'EPSG:32617';
const [WEST, NORTH, CELL] = [700_000, 4_260_000, 30];
/** Red and near infrared in each quarter, row by row. The top left corner is NoData. */
const QUARTERS = [
  [3000, 1000],
  [2000, 2000],
  [1000, 3000],
  [500, 4500],
];
export const HOLE = 60;
export const NDVI = QUARTERS.map(([red, nir]) => (nir - red) / (nir + red));

function band(index) {
  return Uint16Array.from({ length: SIZE * SIZE }, (_, at) => {
    const [col, row] = [at % SIZE, Math.floor(at / SIZE)];
    return col < HOLE && row < HOLE ? 0 : QUARTERS[Number(row >= SIZE / 2) * 2 + Number(col >= SIZE / 2)][index];
  });
}

export async function writeScene(folder) {
  const gdal = await Gdal.load();
  const write = (name, content) => {
    mkdirSync(join(folder, name, '..'), { recursive: true });
    writeFileSync(join(folder, name), content);
  };
  const shape = { width: SIZE, height: SIZE, noData: 0 };
  const placed = { ...shape, crs: CRS, geoTransform: [WEST, CELL, 0, NORTH, 0, -CELL] };
  const cog = ['-of', 'COG', '-co', 'BLOCKSIZE=256', '-co', 'COMPRESS=DEFLATE', '-co', 'RESAMPLING=NEAREST'];
  const [red, nir] = [0, 1].map((index) => gdal.encode({ ...placed, bands: [band(index)] }, cog));
  write('LC08_field_B4.TIF', red);
  write('LC08_field_B5.TIF', nir);
  write('product/LC08_field_B4.TIF', red);
  write('product/LC08_field_B5.TIF', nir);
  write('product/notes.txt', 'Processed on a Tuesday.\n');
  write('catalog.csv', 'day;red;nir\n2024-05-01;LC08_field_B4.TIF;LC08_field_B5.TIF\n');
  write('colour.tif', gdal.encode({ ...placed, bands: [band(0), band(1), band(0)] }, ['-co', 'PHOTOMETRIC=RGB']));
  write('plain.tif', gdal.encode({ ...placed, bands: [band(0)] }, ['-co', 'TILED=YES']));
  write('nowhere.tif', gdal.encode({ ...shape, bands: [band(0)] }, []));
  const corners = [
    [0, 0],
    [SIZE, 0],
    [0, SIZE],
  ].flatMap(([col, row]) => ['-gcp', col, row, WEST + col * CELL, NORTH - row * CELL].map(String));
  write('control-points.tif', gdal.encode({ ...shape, bands: [band(0)] }, ['-a_srs', CRS, ...corners]));
  gdal.encode(
    { ...placed, noData: undefined, bands: [Uint8Array.from(band(1), (cell) => Number(cell > 2500))] },
    [],
    '/tmp/plain-classes.tif',
  );
  const classes = new TextDecoder().decode(
    gdal.translate('/tmp/plain-classes.tif', '/tmp/classes.vrt', ['-of', 'VRT']),
  );
  const palette =
    '<ColorInterp>Palette</ColorInterp><ColorTable><Entry c1="200" c2="30" c3="90"/><Entry c1="10" c2="120" c3="250"/></ColorTable>';
  gdal.write('/tmp/coloured.vrt', classes.replace('<ColorInterp>Gray</ColorInterp>', palette));
  write('classes.tif', gdal.translate('/tmp/coloured.vrt', '/tmp/classes.tif', []));
  write('login.tif', '<!doctype html><html><body>Please sign in</body></html>');
  return {
    path: (name) => join(folder, name),
    bands: ['LC08_field_B4.TIF', 'LC08_field_B5.TIF'].map((name) => join(folder, name)),
    /** Where GDAL puts the centre of a cell. */
    lonLat: (col, row) => gdal.transform(CRS, 'EPSG:4326', [WEST + (col + 0.5) * CELL, NORTH - (row + 0.5) * CELL]),
  };
}
