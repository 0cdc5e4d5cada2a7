// Opens a file's content as a raster, under the name of the file that read_binary took it from.

import type { RasterOpener, VariableChoice } from '../formats/opening.ts';
import type { RasterFile } from '../formats/stored-image.ts';
import { displayName } from '../io/uri.ts';
import { originOf } from './origins.ts';

export function contentName(content: Uint8Array): string {
  return displayName(originOf(content) ?? 'The content');
}

export function openContent(content: Uint8Array, opener: RasterOpener, variable?: VariableChoice): Promise<RasterFile> {
  return opener.openRaster({ name: contentName(content), bytes: content }, { variable });
}
