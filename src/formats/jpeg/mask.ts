import { messageOf, sourceError } from '../../util/errors.ts';
import { decompress } from '../codecs.ts';
import { imageInMemory } from '../memory-image.ts';
import type { StoredBand, StoredImage } from '../stored-image.ts';
import { Marker } from './segments.ts';

/** GDAL keeps a mask after the image: one bit a cell, lowest first, in zlib, and then the image's length in four bytes. */
export async function readAppendedMask(
  file: Uint8Array,
  { levels, location }: StoredImage,
): Promise<StoredBand | undefined> {
  const start = new DataView(file.buffer, file.byteOffset).getUint32(file.length - 4, true);
  if (start >= file.length - 4 || file[start - 2] !== 0xff || file[start - 1] !== Marker.End) return undefined;
  const { width, height } = levels[0]!;
  const { name } = location;
  const size = Math.ceil((width * height) / 8);
  try {
    // GDAL makes room for padding each row, though it pads none.
    const bits = await decompress('deflate', file.subarray(start, -4), Math.ceil(width / 8) * height);
    if (bits.length < size) throw new Error('it stops early');
    const cells = new Uint8Array(width * height);
    for (let at = 0; at < cells.length; at++) cells[at] = (bits[at >> 3]! >> (at & 7)) & 1;
    return {
      image: imageInMemory({ name, width, height, type: 'uint8', planes: 1 }, [cells]),
      sample: 0,
      noData: null,
    };
  } catch (error) {
    throw sourceError(name, `has a damaged mask (${messageOf(error)}). Copy or download the file again.`);
  }
}
