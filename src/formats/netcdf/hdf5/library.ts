// Runs the HDF5 library on a file of which only some pages have been fetched.

import { ready } from 'h5wasm';
import { concatenate, readBytes, type ByteRange } from '../../../io/source.ts';
import { messageOf } from '../../../util/errors.ts';
import { checkLimit } from '../../limits.ts';
import type { Opening } from '../../opening.ts';
import { cutShort, damaged } from '../dataset.ts';
import { isBrokenHeap, type Superblock } from './structures.ts';

export type Library = Awaited<typeof ready>;

type ReadOrWrite = (stream: unknown, heap: Int8Array, at: number, length: number, position: number) => number;
type FileNode = { usedBytes: number; stream_ops: { read?: ReadOrWrite; write?: ReadOrWrite } };

/** The parts of Emscripten's file system that h5wasm's types leave out. */
type FileSystem = {
  create(path: string): FileNode;
  unlink(path: string): void;
  getStream(descriptor: number): FileNode;
  ErrnoError: new (code: number) => Error;
};

const PAGE_BYTES = 32_768;
const STANDARD_ERROR = 2;
const IO_ERROR = 29;

const library = await ready;
const files = library.FS as unknown as FileSystem;
let filesOpened = 0;

/** HDF5 reports a failure only by printing it, and h5wasm then carries on with whatever was in memory. */
let printed = '';
files.getStream(STANDARD_ERROR).stream_ops = {
  write(_stream, heap, at, length) {
    printed += new TextDecoder().decode(heap.slice(at, at + length));
    return length;
  },
};

type Attempt<T> = { value: T; fault?: undefined } | { fault: string };

function attempt<T>(work: () => T): Attempt<T> {
  let outcome!: Attempt<T>;
  const run = (): void => {
    printed = '';
    try {
      outcome = { value: work() };
    } catch (error) {
      outcome = { fault: messageOf(error) };
    }
  };
  // An exception thrown through WebAssembly leaves its stack used up. A `ccall` with a string argument restores it.
  Object.assign(library, { _attempt: run }).ccall('attempt', null, ['string'], ['']);
  const deepestCause = [...printed.matchAll(/\(\): (.+)/g)].at(-1)?.[1];
  return deepestCause ? { fault: deepestCause } : outcome;
}

export class Hdf5File {
  private readonly opening: Opening;
  private readonly size: number;
  private readonly lengthBytes: number;
  private readonly pages = new Map<number, Uint8Array>();
  private missing: ByteRange | undefined;
  private hasBrokenHeap = false;
  private id = -1n;

  private constructor({ opening, size, lengthBytes }: Superblock) {
    this.opening = opening;
    this.size = size;
    this.lengthBytes = lengthBytes;
  }

  static async whileOpen<T>(superblock: Superblock, work: (file: Hdf5File) => Promise<T>): Promise<T> {
    const file = new Hdf5File(superblock);
    const path = `/opened-${++filesOpened}`;
    const node = files.create(path);
    node.usedBytes = superblock.size;
    node.stream_ops = { ...node.stream_ops, read: (_stream, ...request) => file.copy(...request) };
    try {
      file.id = await file.ask(() => library.open(path, library.H5F_ACC_RDONLY, false, -1, -1));
      return await work(file);
    } finally {
      if (file.id >= 0n) attempt(() => library.close_file(file.id));
      files.unlink(path);
      file.pages.clear();
    }
  }

  /** The library cannot wait for bytes. A call that needs some that are missing fails, and runs again once they are here. */
  async ask<T>(question: (library: Library, id: bigint) => T): Promise<T> {
    for (;;) {
      const outcome = attempt(() => question(library, this.id));
      if (this.hasBrokenHeap) throw damaged(this.opening.header.name, 'a heap of its attributes is not valid');
      if (this.missing) await this.fetchMissing(this.missing);
      else if (outcome.fault === undefined) return outcome.value;
      else throw damaged(this.opening.header.name, `the HDF5 library cannot read it (${outcome.fault})`);
    }
  }

  async fetchAll(): Promise<void> {
    const { source, header } = this.opening;
    this.keep(0, await readBytes(source, { offset: 0, length: this.size }, header.signal));
  }

  private async fetchMissing({ offset, length }: ByteRange): Promise<void> {
    const { header } = this.opening;
    this.missing = undefined;
    header.signal.throwIfAborted();
    checkLimit(header.name, 'bytes of header', this.pages.size * PAGE_BYTES + length);
    const bytes = await header.read({ offset, length: Math.ceil(length / PAGE_BYTES) * PAGE_BYTES });
    if (bytes.length < length) throw cutShort(header.name, offset + length);
    this.keep(offset, bytes);
  }

  private keep(offset: number, bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PAGE_BYTES) {
      this.pages.set((offset + at) / PAGE_BYTES, bytes.subarray(at, at + PAGE_BYTES));
    }
  }

  /** The bytes from `position` to `end`, a part for each page. */
  private parts(position: number, end: number): Uint8Array[] {
    const parts: Uint8Array[] = [];
    for (let next = position; next < Math.min(end, this.size); next += parts.at(-1)!.length) {
      const within = next % PAGE_BYTES;
      const length = within + Math.min(end, this.size) - next;
      const part = this.pages.get((next - within) / PAGE_BYTES)?.subarray(within, length);
      if (!part?.length) {
        this.missing ??= { offset: next - within, length };
        throw new files.ErrnoError(IO_ERROR);
      }
      parts.push(part);
    }
    return parts;
  }

  private copy(heap: Int8Array, at: number, length: number, position: number): number {
    const bytesAhead = (count: number): Uint8Array => concatenate(this.parts(position, position + count));
    if (isBrokenHeap(bytesAhead, this.lengthBytes)) {
      this.hasBrokenHeap = true;
      throw new files.ErrnoError(IO_ERROR);
    }
    return this.parts(position, position + length).reduce(
      (copied, part) => (heap.set(part, at + copied), copied + part.length),
      0,
    );
  }
}
