// PLACEHOLDER
import { sourceError } from '../../util/errors.ts';
import type { Opening } from '../opening.ts';
import type { RasterFile } from '../stored-image.ts';

export async function readAsciiGrid({ header }: Opening): Promise<RasterFile> {
  throw sourceError(header.name, 'is not a GeoTIFF. Convert it with gdal_translate -of COG.');
}
