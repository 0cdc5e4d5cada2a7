// Small rasters written by GDAL, with cells that a test can work out for itself.

import { Gdal, type Image } from '../../scripts/gdal.ts';

export const gdal = await Gdal.load();

export const CRS = 'EPSG:32617';
export const [WEST, NORTH] = [500_000, 4_200_000];

export function cellsOf(width: number, height: number, valueAt: (col: number, row: number) => number) {
  return Uint16Array.from({ length: width * height }, (_, at) => valueAt(at % width, Math.floor(at / width)));
}

/** A GeoTIFF of 10 m cells, in uncompressed blocks of 32 by 32. */
export function geoTiff(image: Image, options: string[] = []) {
  const blocks = ['-co', 'TILED=YES', '-co', 'BLOCKXSIZE=32', '-co', 'BLOCKYSIZE=32'];
  const placed = { crs: CRS, geoTransform: [WEST, 10, 0, NORTH, 0, -10], ...image };
  return gdal.encode(placed, [...blocks, ...options]);
}

export function flatTiff(width: number, height: number, ...values: number[]) {
  return geoTiff({ width, height, bands: values.map((value) => cellsOf(width, height, () => value)) });
}

/** Three rows, whose columns the reference page describes. */
export const EXAMPLE_FILES = {
  't.tif': geoTiff({ width: 3, height: 2, bands: [Uint8Array.of(1, 2, 3, 4, 5, 0)], noData: 0 }),
  'u.tif': geoTiff({ width: 3, height: 2, bands: [Uint8Array.of(10, 20, 30, 40, 50, 60)] }),
  'example.csv': 't,u,n\nt.tif,u.tif,1\nt.tif,u.tif,2\nt.tif,u.tif,3\n',
};

export const EXAMPLE_TABLE = "read_raster('example.csv')";
