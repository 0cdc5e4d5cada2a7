import { getOrCreate, sequence } from '../util/collections.ts';
import { concatenate, readBytes, type ByteRange, type ByteSource, type Location } from './source.ts';

/** One page holds every directory of a typical cloud-optimised GeoTIFF. */
const PAGE_BYTES = 32_768;

/** Serves the many small reads of header parsing from a few requests. */
export class HeaderReader {
  private readonly pages = new Map<number, Promise<Uint8Array>>();
  private readonly source: ByteSource;
  readonly signal: AbortSignal;

  constructor(source: ByteSource, signal: AbortSignal) {
    this.source = source;
    this.signal = signal;
  }

  get name(): string {
    return this.source.location.name;
  }

  /** Where the file came from, which `location` may no longer say. */
  get origin(): Location {
    return this.source.location;
  }

  /** Shorter than asked for where the file ends. */
  async read({ offset, length }: ByteRange): Promise<Uint8Array<ArrayBuffer>> {
    const first = Math.floor(offset / PAGE_BYTES);
    const wanted = sequence(Math.ceil((offset + length) / PAGE_BYTES) - first, first);
    const missing = wanted.filter((page) => !this.pages.has(page));
    if (missing.length > 0) this.fetchPages(missing[0]!, missing.at(-1)!);
    const pages = await Promise.all(wanted.map((page) => this.pages.get(page)!));
    const start = offset - first * PAGE_BYTES;
    return (pages.length === 1 ? pages[0]! : concatenate(pages)).slice(start, start + length);
  }

  /** Where workers should read cells from. A file that fitted in the first page is not fetched a second time. */
  async location(): Promise<Location> {
    const bytes = await this.read({ offset: 0, length: PAGE_BYTES });
    const { location } = this.source;
    return bytes.length < PAGE_BYTES
      ? { kind: 'bytes', bytes, name: location.name, version: location.version }
      : location;
  }

  private fetchPages(first: number, last: number): void {
    const range = { offset: first * PAGE_BYTES, length: (last - first + 1) * PAGE_BYTES };
    const bytes = readBytes(this.source, range, this.signal);
    for (let page = first; page <= last; page++) {
      const start = (page - first) * PAGE_BYTES;
      void getOrCreate(this.pages, page, () => bytes.then((all) => all.subarray(start, start + PAGE_BYTES)));
    }
  }
}
