// Cuts a variable into bands, and each band into blocks that a worker can fetch with one range of bytes.

import type { Size } from '../../geo/window.ts';
import { getOrCreate, sequence, total } from '../../util/collections.ts';
import { checkLimit } from '../limits.ts';
import { decodedBytes, type Encoding, type Level, type StoredImage } from '../stored-image.ts';
import { product, type Storage } from './dataset.ts';
import { NUMBER_TYPES } from './numbers.ts';
import { blockWindow, CHUNK_FIELDS, piecesOf, type Plane } from './plane.ts';
import type { CellMeaning } from './validity.ts';

/** `x` and `y` are positions in `shape`. */
export type Arrangement = Readonly<{ shape: readonly number[]; x: number; y: number; bottomUp: boolean }>;

type BlockTable = Pick<Level, 'offsets' | 'byteCounts'>;

const STRIP_BYTES = 2 ** 20;
const LARGEST_STRIP_BYTES = 32 * 2 ** 20;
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

function blockSize({ format, chunkShape, strides }: Storage, { shape, x, y, bottomUp }: Arrangement): Size {
  const side = (axis: number): number => Math.min(chunkShape[axis]!, shape[axis]!);
  const [width, height] = [side(x), side(y)];
  if (format.filters.length === 0 && width === shape[x] && height === shape[y]) {
    const fitting = (axis: number): number => Math.min(side(axis), Math.ceil(STRIP_BYTES / strides[axis]!));
    return { width: fitting(x), height: fitting(y) };
  }
  // Blocks count from the top and such chunks from the bottom, so a block's range spans a row of chunks anyway.
  const straddles = bottomUp && shape[y]! % height > 0;
  const stripBytes = (shape[x]! / chunkShape[x]!) * format.bytes;
  return { width: straddles && stripBytes <= LARGEST_STRIP_BYTES ? shape[x]! : width, height };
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

function blockTable(name: string, level: Omit<Level, keyof BlockTable>, noData: number | null): BlockTable {
  const plane = level.encoding.settings as Plane;
  const count = Math.ceil(level.width / level.blockWidth) * Math.ceil(level.height / level.blockHeight);
  const [offsets, byteCounts] = [new Float64Array(count), new Float64Array(count)];
  // A block of no bytes reads as NoData, or else as 0. Any other fill needs the codec, and so a byte to fetch.
  const fill = plane.format.fill ?? 0;
  const emptyBytes = Object.is(fill, noData ?? 0) && (noData !== null || !plane.valid) ? 0 : 1;
  for (let index = 0; index < count; index++) {
    let [start, end] = [Infinity, 0];
    for (const { range } of piecesOf(plane, blockWindow(level, index))) {
      [start, end] = [Math.min(start, range.offset), Math.max(end, range.offset + range.length)];
    }
    [offsets[index], byteCounts[index]] = end > 0 ? [start, end - start] : [0, emptyBytes];
    checkLimit(name, 'bytes in one block', byteCounts[index]!, TAKE_PART);
  }
  return { offsets, byteCounts };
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
  const { width: blockWidth, height: blockHeight } = blockSize(storage, arrangement);
  const blocks = bands * Math.ceil(width / blockWidth) * Math.ceil(height / blockHeight);
  const chunkCount = product(shape.map((length, axis) => Math.ceil(length / chunkShape[axis]!)));
  const wholeChunks = storage.format.filters.length > 0 || (chunkCount > 1 && blocks > MOST_SEPARATE_BLOCKS);
  checkLimit(name, 'blocks', wholeChunks ? chunkCount : Math.max(blocks, chunkCount), TAKE_PART);

  const encoding: Encoding = {
    codec: 'netcdf',
    predictor: 'none',
    number: /\D+/.exec(type)![0] as Encoding['number'],
    bits: NUMBER_TYPES[type].bytes * 8,
    bigEndian: false,
  };
  const grid = { width, height, blockWidth, blockHeight, interleaved: 1 };
  const nothing = new Float64Array();
  const blockBytes = decodedBytes({ ...grid, encoding, offsets: nothing, byteCounts: nothing });
  checkLimit(name, 'bytes in one block', blockBytes, TAKE_PART);
  const format = { ...storage.format, type: storedType, fill };
  const shared = { variableId, format, width, height, wholeChunks, bottomUp, valid };
  const chunking = { chunkWidth: chunkShape[x]!, chunkHeight: chunkShape[y]! };
  const steps = { colStride: strides[x]!, rowStride: strides[y]! };

  const chunkTables = new Map<string, Float64Array>();
  const blockTables = new Map<string | number, BlockTable>();
  return sequence(bands).map((band) => {
    const position = bandPosition(arrangement, band);
    const layer = position.map((index, axis) => Math.floor(index / chunkShape[axis]!));
    const plane: Plane = {
      ...shared,
      ...chunking,
      ...steps,
      start: total(position.map((index, axis) => (index % chunkShape[axis]!) * strides[axis]!)),
      chunks: getOrCreate(chunkTables, layer.join(), () => chunkTable(storage, arrangement, layer)),
    };
    const level = { ...grid, encoding: { ...encoding, settings: plane } };
    const table = getOrCreate(blockTables, wholeChunks ? layer.join() : band, () => blockTable(name, level, noData));
    return { id: `${variableId} ${x} ${y} ${band}`, location, levels: [{ ...level, ...table }] };
  });
}
