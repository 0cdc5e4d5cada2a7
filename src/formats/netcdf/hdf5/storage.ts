import { Dataset as LibraryArray, type Filter as LibraryFilter, type Metadata } from 'h5wasm';
import { identityOf } from '../../../util/collections.ts';
import { sourceError } from '../../../util/errors.ts';
import { checkLimit } from '../../limits.ts';
import { damaged, packedStrides, product, singleChunk } from '../dataset.ts';
import type { Chunk, ChunkFormat, Filter, NumberType, Storage } from '../dataset.ts';
import { readPart } from '../file-parts.ts';
import { numbersIn } from '../numbers.ts';
import { Hdf5File } from './library.ts';
import { readArrayHeader, readChunkIndex, type Superblock } from './structures.ts';

export type StoredArray = Readonly<{
  path: string;
  address: number;
  shape: readonly number[];
  metadata: Metadata;
  filters: readonly LibraryFilter[];
}>;

/** By their registered numbers. */
const FILTERS: Readonly<Record<number, Filter>> = { 1: 'deflate', 2: 'shuffle', 3: 'fletcher32', 32_015: 'zstd' };
/** SZIP, N-bit and scale-offset. */
const LIBRARY_FILTERS = [4, 5, 6];
const REWRITE = 'Rewrite it with nccopy -k nc4 -F none -d 1.';
const SLAB_BYTES = 16 * 2 ** 20;

/** For what only the library can read. It decodes the whole array, into a Blob that the workers share. */
async function decodeWhole(superblock: Superblock, array: StoredArray, format: ChunkFormat): Promise<Storage> {
  const { name, signal } = superblock.opening.header;
  const { shape, metadata, path } = array;
  const bytes = product(shape) * metadata.size;
  checkLimit(name, 'bytes of cells to decode at once', Math.max(bytes, superblock.size), REWRITE);
  const strides = packedStrides(shape, metadata.size);
  const chunkDepth = metadata.chunks?.[0] ?? 1;
  const depth = Math.ceil(SLAB_BYTES / strides[0]! / chunkDepth) * chunkDepth;

  const slabs: Blob[] = [];
  await Hdf5File.whileOpen(superblock, async (file) => {
    await file.fetchAll();
    for (let first = 0; first < shape[0]!; first += depth) {
      signal.throwIfAborted();
      const range: [number, number] = [first, Math.min(first + depth, shape[0]!)];
      slabs.push(new Blob([(await file.ask((_, id) => new LibraryArray(id, path).slice([range]))) as BlobPart]));
    }
  });
  const blob = new Blob(slabs);
  return {
    read: async ({ offset, length }) => new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer()),
    location: { kind: 'blob', blob, name, version: `decoded ${identityOf(blob)}` },
    format: { ...format, bigEndian: false, filters: [], bytes },
    chunkShape: shape,
    strides,
    chunks: singleChunk(shape.length, 0, bytes),
  };
}

export async function readStorage(superblock: Superblock, array: StoredArray, type: NumberType): Promise<Storage> {
  const { opening } = superblock;
  const { name } = opening.header;
  const { metadata, shape, path } = array;
  const unknown = array.filters.find(({ id }) => !FILTERS[id] && !LIBRARY_FILTERS.includes(id));
  if (unknown) {
    const filter = /^\w+$/.test(unknown.name) ? unknown.name : `HDF5 filter ${unknown.id}`;
    throw sourceError(name, `compresses ${path.slice(1)} with ${filter}, which Tileframe cannot decode. ${REWRITE}`);
  }
  const { layout, fill } = await readArrayHeader(superblock, array.address);
  if (layout.kind === 'in other files') {
    throw sourceError(name, `keeps the values of ${path.slice(1)} in other files. ${REWRITE}`);
  }

  const chunkShape = (metadata.chunks ?? shape).map((side) => Math.max(1, side));
  const format: ChunkFormat = {
    type,
    bigEndian: !metadata.littleEndian,
    filters: array.filters.flatMap(({ id }) => FILTERS[id] ?? []),
    bytes: product(chunkShape) * metadata.size,
    fill: fill && numbersIn(fill, type, metadata.littleEndian)[0],
  };
  if (array.filters.length > 0) checkLimit(name, 'bytes in one block', format.bytes, REWRITE);

  let chunks = new Map<string, Chunk>();
  if (layout.kind !== 'unwritten' && product(shape) > 0) {
    if (layout.kind === 'contiguous') chunks = singleChunk(shape.length, layout.offset, layout.length);
    else if (layout.kind === 'chunked' && format.filters.length === array.filters.length) {
      chunks = await readChunkIndex(superblock, layout.indexAddress, chunkShape);
    } else return decodeWhole(superblock, array, format);
  }
  for (const { offset, length } of chunks.values()) {
    if (offset + length > superblock.size || (format.filters.length === 0 && length !== format.bytes)) {
      throw damaged(name, `the values of ${path.slice(1)} do not fit the place that its header gives`);
    }
  }
  return {
    read: (range) => readPart(opening, range),
    location: await opening.header.location(),
    format,
    chunkShape,
    strides: packedStrides(chunkShape, metadata.size),
    chunks,
  };
}
