import { sourceError } from '../util/errors.ts';
import { readGeoTiff } from './geotiff/read.ts';
import type { Opening } from './opening.ts';
import { withSidecars } from './sidecars/apply.ts';
import type { RasterFile } from './stored-image.ts';

type Reader = (opening: Opening) => Promise<RasterFile>;

const NETCDF_START = /^(CDF[^\w\s,;]|\x89HDF)/;

/** Each format by its first bytes, read as Latin-1. All but GeoTIFF load on first use. */
const FORMATS: readonly (readonly [start: RegExp, load: () => Promise<Reader>])[] = [
  [/^(II[*+]\0|MM\0[*+])/, async () => readGeoTiff],
  [/^\x89PNG/, async () => (await import('./png/read.ts')).readPng],
  [/^\xff\xd8\xff/, async () => (await import('./jpeg/read.ts')).readJpeg],
  [/^(\0\0\0\fjP {2}|\xffO\xffQ)/, async () => (await import('./jpeg2000/read.ts')).readJpeg2000],
  [NETCDF_START, async () => (await import('./netcdf/read.ts')).readNetCdf],
  [
    /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(n\0?(c\0?o\0?l|r\0?o\0?w)\0?s|[xy]ll(corner|center)|cellsize)\0?\s/i,
    async () => (await import('./ascii-grid/read.ts')).readAsciiGrid,
  ],
];

/** What is plainly no raster is refused without loading GDAL. */
function whyNotRaster(start: string): string | undefined {
  if (start === '') return 'is empty. Copy or download it again.';
  if (/^\W*<(!doctype html|html|head|body)/i.test(start)) {
    return 'is an HTML page, not a raster. It is probably a login or error page saved under this name; download the file again.';
  }
  return start.startsWith('version https://git-lfs')
    ? 'is a Git LFS pointer, not a raster. Run git lfs pull.'
    : undefined;
}

async function startOf({ header }: Opening): Promise<string> {
  return String.fromCharCode(...(await header.read({ offset: 0, length: 256 })));
}

export async function isNetCdf(opening: Opening): Promise<boolean> {
  return NETCDF_START.test(await startOf(opening));
}

/** Reads a raster's header, telling its format from its first bytes rather than its name. */
export async function openRaster(opening: Opening): Promise<RasterFile> {
  const start = await startOf(opening);
  const format = FORMATS.find(([pattern]) => pattern.test(start));
  if (format) return withSidecars(await (await format[1]())(opening), opening);
  const refusal = whyNotRaster(start);
  if (refusal) throw sourceError(opening.header.name, refusal);
  return (await import('./gdal/read.ts')).readWithGdal(opening);
}
