// PLACEHOLDER
import type { Opening } from '../opening.ts';
import type { RasterFile } from '../stored-image.ts';

export async function withSidecars(file: RasterFile, _opening: Opening): Promise<RasterFile> {
  return file;
}
