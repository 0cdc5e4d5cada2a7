import type { HeaderReader } from '../../io/header-reader.ts';
import { readBytes, type ByteRange } from '../../io/source.ts';
import type { Opening } from '../opening.ts';
import { cutShort } from './dataset.ts';

/** Far beyond any real file, and low enough for every source to take it as an offset. */
const LARGEST_FILE_BYTES = 2 ** 50;
/** Headers and coordinates crowd at the start. Later parts are scattered, and keeping a page for each would add up. */
const KEPT_BYTES = 2 ** 20;
const READS_AT_ONCE = 4;

export async function reaches(header: HeaderReader, end: number): Promise<boolean> {
  return end <= LARGEST_FILE_BYTES && (await header.read({ offset: end - 1, length: 1 })).length === 1;
}

export async function readPart({ header, source }: Opening, range: ByteRange): Promise<Uint8Array> {
  const end = range.offset + range.length;
  if (range.length === 0) return new Uint8Array();
  if (end > LARGEST_FILE_BYTES) throw cutShort(header.name, end);
  const bytes = await (end <= KEPT_BYTES ? header.read(range) : readBytes(source, range, header.signal));
  if (bytes.length < range.length) throw cutShort(header.name, end);
  return bytes;
}

/** A few at a time, since each read of a local file holds a descriptor. */
export async function readEach<T, R>(items: readonly T[], read: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (let first = 0; first < items.length; first += READS_AT_ONCE) {
    results.push(...(await Promise.all(items.slice(first, first + READS_AT_ONCE).map(read))));
  }
  return results;
}
