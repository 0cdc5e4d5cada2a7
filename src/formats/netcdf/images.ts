// Cuts a variable into bands.

import { getOrCreate, sequence, total } from '../../util/collections.ts';
import { checkLimit } from '../limits.ts';
import type { Encoding, StoredImage } from '../stored-image.ts';
import { blockTable, chooseBlocking, countBlocks, longestBlock, type BlockTable } from './blocks.ts';
import { product, type Storage } from './dataset.ts';
import { NUMBER_TYPES } from './numbers.ts';
import { CHUNK_FIELDS, type Plane } from './plane.ts';
import type { CellMeaning } from './validity.ts';

/** `x` and `y` are positions in `shape`. */
export type Arrangement = Readonly<{ shape: readonly number[]; x: number; y: number; bottomUp: boolean }>;

/** Beyond this, bands that share chunks also share one table of them. */
const MOST_SEPARATE_BLOCKS = 1_000_000;
const TAKE_PART = 'If it is not damaged, take part of it with ncks -d, or give it other chunks with nccopy -c.';

/** A band's index along each dimension, with 0 for x and y. The last dimension runs fastest, as in GDAL. */
export function bandPosition({ shape, x, y }: Arrangement, band: number): number[] {
  const lengths = shape.map((length, axis) => (axis === x || axis === y ? 1 : length));
  return lengths.map((length, axis) => Math.floor(band / product(lengths.slice(axis + 1))) % length);
}

export function countBands(name: string, { shape, x, y }: Omit<Arrangement, 'bottomUp'>): number {
  const count = product(shape.filter((_, axis) => axis !== x && axis !== y));
  checkLimit(name, 'bands', count, TAKE_PART);
  checkLimit(name, 'cells along one side', Math.max(shape[x]!, shape[y]!), TAKE_PART);
  return count;
}

/** The chunks that the bands at one position among the chunks share. */
function chunkTable({ chunks, chunkShape }: Storage, { shape, x, y }: Arrangement, layer: number[]): Float64Array {
  const [across, down] = [Math.ceil(shape[x]! / chunkShape[x]!), Math.ceil(shape[y]! / chunkShape[y]!)];
  const table = new Float64Array(across * down * CHUNK_FIELDS);
  const position = [...layer];
  for (let index = 0; index < across * down && chunks.size > 0; index++) {
    [position[x], position[y]] = [index % across, Math.floor(index / across)];
    const chunk = chunks.get(position.join());
    if (chunk) table.set([chunk.offset, chunk.length, chunk.skippedFilters], index * CHUNK_FIELDS);
  }
  return table;
}

/** Each band is an image of its own, so that a task carries only the tables of the bands that it reads. */
export function bandImages(
  variableId: string,
  storage: Storage,
  arrangement: Arrangement,
  { type, storedType, fill, noData, valid }: CellMeaning,
): StoredImage[] {
  const { location, chunkShape, strides } = storage;
  const { name } = location;
  const { shape, x, y, bottomUp } = arrangement;
  const [width, height] = [shape[x]!, shape[y]!];
  const bands = countBands(name, arrangement);
  const chunkCount = product(shape.map((length, axis) => Math.ceil(length / chunkShape[axis]!)));
  checkLimit(name, 'blocks', chunkCount, TAKE_PART);
  const format = { ...storage.format, type: storedType, fill };
  const chunksAcrossBand = Math.ceil(width / chunkShape[x]!) * Math.ceil(height / chunkShape[y]!);
  const wholeChunks = format.filters.length > 0 || (chunkCount > 1 && bands * chunksAcrossBand > MOST_SEPARATE_BLOCKS);
  const shared = { variableId, format, width, height, wholeChunks, bottomUp, valid };
  const chunking = { chunkWidth: chunkShape[x]!, chunkHeight: chunkShape[y]! };
  const steps = { colStride: strides[x]!, rowStride: strides[y]! };

  const chunkTables = new Map<string, Float64Array>();
  const planes = sequence(bands).map((band): Plane => {
    const position = bandPosition(arrangement, band);
    const layer = position.map((index, axis) => Math.floor(index / chunkShape[axis]!));
    const start = total(position.map((index, axis) => (index % chunkShape[axis]!) * strides[axis]!));
    const chunks = getOrCreate(chunkTables, layer.join(), () => chunkTable(storage, arrangement, layer));
    return { ...shared, ...chunking, ...steps, start, chunks };
  });

  const blocking = chooseBlocking(planes[0]!);
  const { bytes } = NUMBER_TYPES[type];
  checkLimit(name, 'blocks', (wholeChunks ? chunkTables.size : bands) * countBlocks(blocking), TAKE_PART);
  checkLimit(name, 'bytes in one block', blocking.blockWidth * blocking.blockHeight * bytes, TAKE_PART);
  const number = /\D+/.exec(type)![0] as Encoding['number'];
  const encoding: Encoding = { codec: 'netcdf', predictor: 'none', number, bits: bytes * 8, bigEndian: false };
  // A block of no bytes reads as NoData, or else as 0. Any other fill needs the codec, and so a byte to fetch.
  const emptyBytes = Object.is(fill ?? 0, noData ?? 0) ? 0 : 1;

  const blockTables = new Map<object, BlockTable>();
  return planes.map((plane, band) => {
    const table = getOrCreate(blockTables, wholeChunks ? plane.chunks : plane, () => {
      const made = blockTable(plane, blocking, emptyBytes);
      checkLimit(name, 'bytes in one block', longestBlock(made), TAKE_PART);
      return made;
    });
    const level = { ...blocking, ...table, interleaved: 1, encoding: { ...encoding, settings: plane } };
    return { id: `${variableId} ${x} ${y} ${band}`, location, levels: [level] };
  });
}
