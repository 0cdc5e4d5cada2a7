import { HeaderReader } from '../io/header-reader.ts';
import type { ByteSource } from '../io/source.ts';
import { sourceError } from '../util/errors.ts';
import { readGeoTiff } from './geotiff/read.ts';
import type { RasterFile } from './stored-image.ts';

const TIFF_START = /^(II[*+]\0|MM\0[*+])/;

function whyNotRaster(start: string): string {
  if (start === '') return 'is empty. Copy or download it again.';
  if (/^\W*<(!doctype html|html|head|body)/i.test(start)) {
    return 'is an HTML page, not a raster. It is probably a login or error page saved under this name; download the file again.';
  }
  if (start.startsWith('version https://git-lfs')) return 'is a Git LFS pointer, not a raster. Run git lfs pull.';
  return 'is not a GeoTIFF. Convert it with gdal_translate -of COG.';
}

/** Reads a raster's header, telling its format from its first bytes rather than its name. */
export async function openRaster(source: ByteSource, signal: AbortSignal): Promise<RasterFile> {
  const header = new HeaderReader(source, signal);
  const start = String.fromCharCode(...(await header.read({ offset: 0, length: 256 })));
  if (TIFF_START.test(start)) return readGeoTiff(header);
  throw sourceError(header.name, whyNotRaster(start));
}
