import { LRUCache } from 'lru-cache';
import type { ImageCodec } from '../image-codecs.ts';
import { SAMPLE_ARRAYS, blockRange, sampleTypeOf, type SampleType } from '../stored-image.ts';
import { undoFilters } from './filters.ts';
import { NUMBER_TYPES, viewOf } from './numbers.ts';
import { blockWindow, piecesOf, type Piece, type Plane } from './plane.ts';

type Cells = InstanceType<(typeof SAMPLE_ARRAYS)[SampleType]>;

/** A chunk may hold many bands, and in a bottom-up file parts of two blocks. */
const recentChunks = new LRUCache<string, Uint8Array>({
  maxSize: 48 * 2 ** 20,
  sizeCalculation: (bytes) => bytes.length + 256,
});

async function unfiltered(stored: Uint8Array, plane: Plane, { range, skippedFilters }: Piece): Promise<Uint8Array> {
  const { format, variableId, chunkWidth, chunkHeight, bottomUp, height } = plane;
  if (format.filters.length === 0) return stored;
  const key = `${variableId} ${range.offset}`;
  const bytes = recentChunks.get(key) ?? (await undoFilters(stored, format, skippedFilters));
  const hasOtherBands = format.bytes > chunkWidth * chunkHeight * NUMBER_TYPES[format.type].bytes;
  const isShared = hasOtherBands || (bottomUp && height > chunkHeight && height % chunkHeight > 0);
  // A chunk whose filters were skipped is still a view of the whole block, which it would keep alive.
  if (isShared && bytes.buffer !== stored.buffer) recentChunks.set(key, bytes);
  return bytes;
}

function copyPiece(cells: Cells, blockWidth: number, bytes: Uint8Array, plane: Plane, { area, first }: Piece): void {
  const { colStride, rowStride, bottomUp, format } = plane;
  const { read } = NUMBER_TYPES[format.type];
  const littleEndian = !format.bigEndian;
  const view = viewOf(bytes);
  for (let row = 0; row < area.height; row++) {
    const start = (area.row + (bottomUp ? area.height - 1 - row : row)) * blockWidth + area.col;
    const end = start + area.width;
    for (let to = start, from = first + row * rowStride; to < end; to++, from += colStride) {
      cells[to] = read(view, from, littleEndian);
    }
  }
}

/** `stored` spans every piece of the block. */
export const decodeNetCdf: ImageCodec = async (stored, block) => {
  const { level, index } = block;
  const plane = level.encoding.settings as Plane;
  const window = blockWindow(level, index);
  const cells = new SAMPLE_ARRAYS[sampleTypeOf(level.encoding)](level.blockWidth * window.height);
  cells.fill(plane.format.fill ?? 0);
  for (const piece of piecesOf(plane, window)) {
    const at = piece.range.offset - blockRange(block).offset;
    const bytes = await unfiltered(stored.subarray(at, at + piece.range.length), plane, piece);
    copyPiece(cells, level.blockWidth, bytes, plane, piece);
  }
  if (plane.valid) {
    const { low, high, replacement } = plane.valid;
    for (let at = 0; at < cells.length; at++) if (cells[at]! < low || cells[at]! > high) cells[at] = replacement;
  }
  return cells;
};
