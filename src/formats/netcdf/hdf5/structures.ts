// The few HDF5 structures that say where values lie, which h5wasm does not tell. With them, the pixel workers fetch
// and decode single chunks as they do a GeoTIFF's blocks.

import type { ByteRange } from '../../../io/source.ts';
import { checkLimit } from '../../limits.ts';
import type { Opening } from '../../opening.ts';
import { cutShort, damaged, type Chunk } from '../dataset.ts';
import { reaches, readEach, readPart } from '../file-parts.ts';

/** `addressBytes` and `lengthBytes` are the widths of those numbers throughout the file. */
export type Superblock = Readonly<{ opening: Opening; size: number; addressBytes: number; lengthBytes: number }>;

export type Layout =
  | Readonly<{ kind: 'contiguous'; offset: number; length: number }>
  | Readonly<{ kind: 'chunked'; indexAddress: number }>
  | Readonly<{ kind: 'unwritten' | 'in other files' | 'other' }>;

type Message = Readonly<{ type: number; offset: number; body: Uint8Array }>;

const MessageType = { fill: 5, externalFiles: 7, layout: 8, continuation: 16 } as const;
const LayoutClass = { compact: 0, contiguous: 1, chunked: 2, virtual: 3 } as const;
const HeaderFlag = { creationOrder: 4, attributeLimits: 16, times: 32 } as const;
const SIGNATURE_BYTES = 4;
const CHECKSUM_BYTES = 4;
const HEAP_PREFIX_BYTES = 16;
const LARGEST_HEAP_BYTES = 64 * 2 ** 20;
const USUAL_NODE_ENTRIES = 64;

export function unsignedAt(bytes: ArrayLike<number>, at: number, width: number): number {
  let value = 0;
  for (let index = width - 1; index >= 0; index--) value = value * 256 + bytes[at + index]!;
  return value;
}

function startsWith(bytes: Uint8Array, signature: string): boolean {
  return String.fromCharCode(...bytes.subarray(0, signature.length)) === signature;
}

export async function readSuperblock(opening: Opening): Promise<Superblock> {
  const { header } = opening;
  const bytes = await readPart(opening, { offset: 0, length: 64 });
  const version = bytes[8]!;
  const [addressBytes = 0, lengthBytes = 0] = bytes.subarray(version < 2 ? 13 : 9);
  const size = unsignedAt(bytes, ([24, 28][version] ?? 12) + 2 * addressBytes, addressBytes);
  if (version > 3 || ![addressBytes, lengthBytes].every((width) => [2, 4, 8].includes(width)) || size < bytes.length) {
    throw damaged(header.name, 'its HDF5 superblock is not valid');
  }
  if (!(await reaches(header, size))) throw cutShort(header.name, size);
  return { opening, size, addressBytes, lengthBytes };
}

/**
 * Whether a global heap starts here and has an object of an impossible size. The heap has no checksum, and the library
 * loops for ever on an object of no bytes.
 */
export function isBrokenHeap(bytesAhead: (count: number) => Uint8Array, lengthBytes: number): boolean {
  if (!startsWith(bytesAhead(5), 'GCOL\x01')) return false;
  const size = unsignedAt(bytesAhead(HEAP_PREFIX_BYTES), 8, lengthBytes);
  if (!(size <= LARGEST_HEAP_BYTES)) return true;
  const heap = bytesAhead(size);
  for (let at = HEAP_PREFIX_BYTES, length; at + HEAP_PREFIX_BYTES <= size; at += length) {
    const stated = unsignedAt(heap, at + 8, lengthBytes);
    // Object 0 is the free space, whose size counts its own prefix.
    length = unsignedAt(heap, at, 2) === 0 ? stated : HEAP_PREFIX_BYTES + Math.ceil(stated / 8) * 8;
    if (!(length >= HEAP_PREFIX_BYTES && at + length <= size)) return true;
  }
  return false;
}

/** The library has read the same header already, and has checked its lengths and checksums. */
async function readMessages(superblock: Superblock, address: number): Promise<Message[]> {
  const { opening, addressBytes, lengthBytes } = superblock;
  const start = await opening.header.read({ offset: address, length: 40 });
  const isNew = startsWith(start, 'OHDR');
  const flags = isNew ? start[5]! : 0;
  const sizeAt = isNew ? 6 + (flags & HeaderFlag.times ? 16 : 0) + (flags & HeaderFlag.attributeLimits ? 4 : 0) : 8;
  const sizeBytes = isNew ? 2 ** (flags & 3) : 4;
  const [typeBytes, prefixBytes] = isNew ? [1, flags & HeaderFlag.creationOrder ? 6 : 4] : [2, 8];
  const parts: ByteRange[] = [
    { offset: address + (isNew ? sizeAt + sizeBytes : 16), length: unsignedAt(start, sizeAt, sizeBytes) },
  ];

  const messages: Message[] = [];
  for (const part of parts) {
    checkLimit(opening.header.name, 'directories', parts.length);
    checkLimit(opening.header.name, 'bytes of header', part.length);
    const bytes = await opening.header.read(part);
    for (let at = prefixBytes; at <= bytes.length;) {
      const type = unsignedAt(bytes, at - prefixBytes, typeBytes);
      const body = bytes.subarray(at, at + unsignedAt(bytes, at - prefixBytes + typeBytes, 2));
      messages.push({ type, offset: part.offset + at, body });
      at += body.length + prefixBytes;
      if (type !== MessageType.continuation) continue;
      const [offset, length] = [unsignedAt(body, 0, addressBytes), unsignedAt(body, addressBytes, lengthBytes)];
      const inner = { offset: offset + SIGNATURE_BYTES, length: length - SIGNATURE_BYTES - CHECKSUM_BYTES };
      parts.push(isNew ? inner : { offset, length });
    }
  }
  return messages;
}

function layoutOf({ body, offset }: Message, { addressBytes, lengthBytes }: Superblock): Layout {
  const [version = 0, layoutClass] = body;
  if (version < 3) return { kind: 'other' };
  if (layoutClass === LayoutClass.virtual) return { kind: 'in other files' };
  if (layoutClass === LayoutClass.compact) {
    return { kind: 'contiguous', offset: offset + 4, length: unsignedAt(body, 2, 2) };
  }
  // Later versions have five other kinds of chunk index, which the NetCDF library does not write.
  if (layoutClass === LayoutClass.chunked && version > 3) return { kind: 'other' };
  const addressAt = layoutClass === LayoutClass.chunked ? 3 : 2;
  if (body.subarray(addressAt, addressAt + addressBytes).every((byte) => byte === 255)) return { kind: 'unwritten' };
  const address = unsignedAt(body, addressAt, addressBytes);
  return layoutClass === LayoutClass.chunked
    ? { kind: 'chunked', indexAddress: address }
    : { kind: 'contiguous', offset: address, length: unsignedAt(body, addressAt + addressBytes, lengthBytes) };
}

function fillOf({ body }: Message): Uint8Array | undefined {
  const [isDefined, sizeAt] = body[0]! < 3 ? [body[3]!, 4] : [body[1]! & 32, 2];
  return isDefined ? body.subarray(sizeAt + 4, sizeAt + 4 + unsignedAt(body, sizeAt, 4)) : undefined;
}

/** `fill` is one value as the array stores it. */
export async function readArrayHeader(
  superblock: Superblock,
  address: number,
): Promise<{ layout: Layout; fill: Uint8Array | undefined }> {
  const messages = await readMessages(superblock, address);
  const [layout, fill, external] = [MessageType.layout, MessageType.fill, MessageType.externalFiles].map((wanted) =>
    messages.find(({ type }) => type === wanted),
  );
  return {
    layout: external ? { kind: 'in other files' } : layout ? layoutOf(layout, superblock) : { kind: 'other' },
    fill: fill && fillOf(fill),
  };
}

/** Walks a version 1 B-tree. It has no checksums, so whatever can be checked is. */
export async function readChunkIndex(
  { opening, size, addressBytes }: Superblock,
  root: number,
  chunkShape: readonly number[],
): Promise<Map<string, Chunk>> {
  const { name } = opening.header;
  const invalid = (): Error => damaged(name, 'the index of its chunks is not valid');
  const firstEntry = 8 + 2 * addressBytes;
  const keyBytes = 8 + 8 * (chunkShape.length + 1);
  const entryBytes = keyBytes + addressBytes;
  const chunks = new Map<string, Chunk>();
  const visited = new Set<number>();

  /** Gives the addresses of the node's children. */
  const readNode = async (address: number): Promise<number[]> => {
    if (visited.has(address) || !(address + firstEntry <= size)) throw invalid();
    visited.add(address);
    const read = (entries: number): Promise<Uint8Array> =>
      readPart(opening, { offset: address, length: Math.min(firstEntry + entries * entryBytes, size - address) });
    let bytes = await read(USUAL_NODE_ENTRIES);
    const [level, count] = [bytes[5]!, unsignedAt(bytes, 6, 2)];
    if (!startsWith(bytes, 'TREE\x01')) throw invalid();
    if (count > USUAL_NODE_ENTRIES) bytes = await read(count);

    const children: number[] = [];
    for (let at = firstEntry; at < firstEntry + count * entryBytes; at += entryBytes) {
      const offset = unsignedAt(bytes, at + keyBytes, addressBytes);
      if (level > 0) {
        children.push(offset);
        continue;
      }
      const length = unsignedAt(bytes, at, 4);
      const position = chunkShape.map((side, axis) => unsignedAt(bytes, at + 8 + 8 * axis, 8) / side);
      const key = position.join();
      if (!position.every(Number.isInteger) || chunks.has(key) || !(length > 0 && offset + length <= size)) {
        throw invalid();
      }
      chunks.set(key, { offset, length, skippedFilters: unsignedAt(bytes, at + 4, 4) });
    }
    checkLimit(name, 'blocks', chunks.size);
    return children;
  };

  for (let nodes = [root]; nodes.length > 0;) nodes = (await readEach(nodes, readNode)).flat();
  return chunks;
}
