import { readFileSync } from 'node:fs';
import { Gdal } from '../../scripts/gdal.ts';

export type Files = Record<string, Uint8Array | string>;

export function jpeg2000Fixture(name: string): Uint8Array {
  return new Uint8Array(readFileSync(new URL(`jpeg2000/${name}`, import.meta.url)));
}

/** A file and the companions that GDAL writes for it. No two calls on one `gdal` may share a stem. */
export function writeWithCompanions(gdal: Gdal, image, name: string, options: string[]): Files {
  gdal.encode(image, options, `/tmp/${name}`);
  const stem = name.replace(/\.\w+$/, '.');
  const written = gdal.list('/tmp').filter((file) => file.startsWith(stem));
  return Object.fromEntries(written.map((file) => [file, gdal.read(`/tmp/${file}`)]));
}

/** The files of `otherSamples` that are rasters. The rest are their companions. */
export const OTHER_RASTERS = [
  'picture.png',
  'text.asc',
  'wavelets.jp2',
  'imagine.img',
  'pages.mrf',
  'envi.dat',
  'lines.bil',
  'package.gpkg',
  'weather.grb2',
  'virtual.vrt',
];

/** One small file of each format, all with a position. */
export async function otherSamples(): Promise<Files> {
  const gdal = await Gdal.load();
  const cells = Uint16Array.from({ length: 40 * 36 }, (_, at) => (at * 37) % 1000);
  const place = { crs: 'EPSG:32633', geoTransform: [500_000, 10, 0, 4_000_000, 0, -10] };
  const image = { width: 40, height: 36, bands: [cells], noData: 0, ...place };
  const write = (name, ...options) => writeWithCompanions(gdal, image, name, options);
  const files = {
    ...write('picture.png', '-of', 'PNG', '-co', 'WORLDFILE=YES'),
    ...write('text.asc', '-of', 'AAIGrid'),
    'wavelets.jp2': jpeg2000Fixture('grey.jp2'),
    ...write('imagine.img', '-of', 'HFA', '-co', 'COMPRESSED=YES'),
    ...write('pages.mrf', '-of', 'MRF', '-co', 'BLOCKSIZE=32'),
    ...write('envi.dat', '-of', 'ENVI'),
    ...write('lines.bil', '-of', 'EHdr'),
    ...write('package.gpkg', '-of', 'GPKG'),
    ...write('weather.grb2', '-of', 'GRIB', '-a_srs', 'EPSG:4326', '-a_ullr', '10', '50', '20', '41'),
  };
  return { ...files, 'virtual.vrt': gdal.translate('/tmp/imagine.img', '/tmp/virtual.vrt', ['-of', 'VRT']) };
}
