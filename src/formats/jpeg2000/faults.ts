import type { HeaderReader } from '../../io/header-reader.ts';
import { sourceError, type TileframeError } from '../../util/errors.ts';

export function damagedJpeg2000(name: string, fault: string): TileframeError {
  return sourceError(name, `is a damaged JPEG 2000 file (${fault}). Copy or download it again.`);
}

export function cutShortJpeg2000(name: string): TileframeError {
  return sourceError(name, 'is cut short: it ends before its JPEG 2000 image does. Copy or download it again.');
}

export function unsupportedJpeg2000(name: string, feature: string): TileframeError {
  return sourceError(name, `has ${feature}, which Tileframe cannot read. Convert it with gdal_translate -of COG.`);
}

/** Bytes that a sound file must have. */
export async function readExactly(
  header: HeaderReader,
  offset: number,
  length: number,
): Promise<DataView<ArrayBuffer>> {
  const bytes = await header.read({ offset, length });
  if (bytes.length < length) throw cutShortJpeg2000(header.name);
  return new DataView(bytes.buffer);
}
