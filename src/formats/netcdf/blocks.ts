// Cuts a band into blocks, each of which a worker fetches as one range of bytes.

import { total } from '../../util/collections.ts';
import type { Level } from '../stored-image.ts';
import { NUMBER_TYPES } from './numbers.ts';
import { blockWindow, CHUNK_FIELDS, piecesOf, type Blocking, type Plane } from './plane.ts';

export type BlockTable = Pick<Level, 'offsets' | 'byteCounts'>;

const STRIP_BYTES = 2 ** 20;
const LARGEST_STRIP = { decodedBytes: 32 * 2 ** 20, storedBytes: 128 * 2 ** 20 };
/** Strips one chunk high fetch each row of chunks twice, if the chunks lie in order. */
const FAIR_OVERFETCH = 2.5;

export function countBlocks({ width, height, blockWidth, blockHeight }: Blocking): number {
  return Math.ceil(width / blockWidth) * Math.ceil(height / blockHeight);
}

export function longestBlock({ byteCounts }: BlockTable): number {
  return byteCounts.reduce((a, b) => Math.max(a, b), 0);
}

/** A block in which nothing was written is given `emptyBytes` at the start of the file. */
export function blockTable(plane: Plane, blocking: Blocking, emptyBytes: number): BlockTable {
  const count = countBlocks(blocking);
  const [offsets, byteCounts] = [new Float64Array(count), new Float64Array(count)];
  for (let index = 0; index < count; index++) {
    let [start, end] = [Infinity, 0];
    for (const { range } of piecesOf(plane, blockWindow(blocking, index))) {
      [start, end] = [Math.min(start, range.offset), Math.max(end, range.offset + range.length)];
    }
    [offsets[index], byteCounts[index]] = end > 0 ? [start, end - start] : [0, emptyBytes];
  }
  return { offsets, byteCounts };
}

/** Writers leave some chunks far from their neighbours. Taller strips fetch what lies between them less often. */
function cheapestStrips(plane: Plane): Blocking | undefined {
  const { width, height, chunkHeight, chunks, format } = plane;
  const needed = total(chunks.filter((_, at) => at % CHUNK_FIELDS === 1));
  let best: Blocking | undefined;
  for (let rows = chunkHeight; rows < 2 * height; rows *= 2) {
    const strips = { width, height, blockWidth: width, blockHeight: Math.min(rows, height) };
    if (width * strips.blockHeight * NUMBER_TYPES[format.type].bytes > LARGEST_STRIP.decodedBytes) break;
    const table = blockTable(plane, strips, 0);
    if (best && longestBlock(table) > LARGEST_STRIP.storedBytes) break;
    best = strips;
    if (total(table.byteCounts) <= FAIR_OVERFETCH * needed) break;
  }
  return best;
}

export function chooseBlocking(plane: Plane): Blocking {
  const { width, height, colStride, rowStride } = plane;
  const [blockWidth, blockHeight] = [Math.min(plane.chunkWidth, width), Math.min(plane.chunkHeight, height)];
  if (!plane.wholeChunks && blockWidth === width && blockHeight === height) {
    const fitting = (cells: number, stride: number): number => Math.min(cells, Math.ceil(STRIP_BYTES / stride));
    return { width, height, blockWidth: fitting(width, colStride), blockHeight: fitting(height, rowStride) };
  }
  // Blocks count from the top and these chunks from the bottom, so a block's range spans a row of chunks anyway.
  const straddles = plane.bottomUp && height % blockHeight > 0;
  return (straddles ? cheapestStrips(plane) : undefined) ?? { width, height, blockWidth, blockHeight };
}
