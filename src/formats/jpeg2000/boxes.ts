// The JP2 container: nested boxes, each a length, a four-letter type and its content.

import type { HeaderReader } from '../../io/header-reader.ts';
import { checkLimit } from '../limits.ts';
import { cutShortJpeg2000, damagedJpeg2000, readExactly } from './faults.ts';

export type Container = Readonly<{
  codestreamAt: number;
  /** The content of the wanted boxes by type, in the file's order. */
  boxes: ReadonlyMap<string, readonly Uint8Array[]>;
}>;

const HOLDS_BOXES = ['jp2h', 'asoc'];
const WANTED = ['colr', 'pclr', 'cdef', 'uuid', 'xml '];
/** Larger boxes are someone's metadata, not a position. */
const LARGEST_WANTED_BYTES = 4 * 2 ** 20;
const MOST_BOXES = 100_000;
const START_OF_CODESTREAM = 0xff4f;

/** A raw codestream counts as a container with nothing else in it. */
export async function readContainer(header: HeaderReader): Promise<Container> {
  const { name } = header;
  const boxes = new Map<string, Uint8Array[]>();
  if ((await readExactly(header, 0, 2)).getUint16(0) === START_OF_CODESTREAM) return { codestreamAt: 0, boxes };

  let codestreamAt: number | undefined;
  let kept = 0;
  for (let offset = 0, count = 0; count < MOST_BOXES; count++) {
    const bytes = await header.read({ offset, length: 16 });
    if (bytes.length < 8) break;
    const view = new DataView(bytes.buffer);
    const type = String.fromCharCode(...bytes.subarray(4, 8));
    const isLong = view.getUint32(0) === 1 && bytes.length === 16;
    const start = offset + (isLong ? 16 : 8);
    const end = offset + (isLong ? Number(view.getBigUint64(8)) : view.getUint32(0));
    if (type === 'jp2c') codestreamAt ??= start;
    // A length of zero means "to the end of the file".
    if (end < start || !Number.isSafeInteger(end)) {
      if (codestreamAt !== undefined) break;
      throw damagedJpeg2000(name, `the box at byte ${offset} has no valid length`);
    }
    if (WANTED.includes(type) && end - start <= LARGEST_WANTED_BYTES) {
      checkLimit(name, 'bytes of header', (kept += end - start));
      const content = new Uint8Array((await readExactly(header, start, end - start)).buffer);
      if (!boxes.get(type)?.push(content)) boxes.set(type, [content]);
    }
    offset = HOLDS_BOXES.includes(type) ? start : end;
  }
  if (codestreamAt === undefined) throw cutShortJpeg2000(name);
  return { codestreamAt, boxes };
}
