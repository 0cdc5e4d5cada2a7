// Opens a file's content as a raster, under the name of the file that read_binary took it from.

import type { Opening, RasterOpener, VariableChoice } from '../formats/opening.ts';
import type { RasterFile, StoredBand, StoredImage } from '../formats/stored-image.ts';
import { displayName } from '../io/uri.ts';
import { getOrCreate } from '../util/collections.ts';
import { TileframeError } from '../util/errors.ts';
import { originOf } from './origins.ts';

/** What the opener calls bytes that have no name. */
const UNNAMED = 'The content';

export function contentName(content: Uint8Array): string {
  return displayName(originOf(content) ?? UNNAMED);
}

async function withNamedErrors<T>(content: Uint8Array, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof TileframeError)) throw error;
    const message = error.message.replace(UNNAMED, () => contentName(content));
    throw new TileframeError({ kind: error.kind, message, range: error.range });
  }
}

/** A damaged block is found later, in a worker, which knows only the image's location. */
function renamed(file: RasterFile, name: string): RasterFile {
  const images = new Map<StoredImage, StoredImage>();
  const rename = <Kind extends StoredBand>(band: Kind): Kind => ({
    ...band,
    image: getOrCreate(images, band.image, () => ({ ...band.image, location: { ...band.image.location, name } })),
  });
  return {
    ...file,
    name,
    bands: file.bands.map((band) => ({ ...rename(band), mask: band.mask && rename(band.mask) })),
  };
}

export function openContent(content: Uint8Array, opener: RasterOpener, variable?: VariableChoice): Promise<RasterFile> {
  return withNamedErrors(content, async () =>
    renamed(await opener.openRaster(content, { variable }), contentName(content)),
  );
}

export function inspectContent<T>(
  content: Uint8Array,
  opener: RasterOpener,
  inspect: (opening: Opening) => Promise<T>,
): Promise<T> {
  return withNamedErrors(content, async () => inspect(await opener.openFile(content)));
}
