// One band of a variable as a grid of chunks, and which bytes hold any window of it.

import type { PixelWindow } from '../../geo/window.ts';
import type { ByteRange } from '../../io/source.ts';
import type { Level } from '../stored-image.ts';
import type { ChunkFormat } from './dataset.ts';
import { NUMBER_TYPES } from './numbers.ts';

/** Numbers for each chunk in `Plane.chunks`: offset, length (0 if never written) and skipped filters. */
export const CHUNK_FIELDS = 3;

/** The settings of the NetCDF codec. */
export type Plane = Readonly<{
  /** Equal for the bands of one variable, which may share chunks. */
  variableId: string;
  format: ChunkFormat;
  width: number;
  height: number;
  chunkWidth: number;
  chunkHeight: number;
  /** Within a chunk, in bytes: from cell to cell, from row to row, and to this band's first cell. */
  colStride: number;
  rowStride: number;
  start: number;
  /** Whether chunks are fetched whole, as filtered ones must be. */
  wholeChunks: boolean;
  /** Along rows and then down, in the file's order of rows. */
  chunks: Float64Array;
  /** Whether the file's first row is the raster's last. */
  bottomUp: boolean;
  /** Cells outside the range are given the replacement. */
  valid?: Readonly<{ low: number; high: number; replacement: number }>;
}>;

/** The cells of a window that one chunk holds. `area` is in the raster's rows, counted from the window's corner. */
export type Piece = Readonly<{
  area: PixelWindow;
  range: ByteRange;
  skippedFilters: number;
  /** Where the area's first row in the file starts, within `range` once its filters are undone. */
  first: number;
}>;

export type Blocking = Pick<Level, 'width' | 'height' | 'blockWidth' | 'blockHeight'>;

export function blockWindow(level: Blocking, index: number): PixelWindow {
  const { width, height, blockWidth, blockHeight } = level;
  const across = Math.ceil(width / blockWidth);
  const [col, row] = [(index % across) * blockWidth, Math.floor(index / across) * blockHeight];
  return { col, row, width: Math.min(blockWidth, width - col), height: Math.min(blockHeight, height - row) };
}

/** Chunks that were never written give no piece. */
export function piecesOf(plane: Plane, window: PixelWindow): Piece[] {
  const { chunkWidth, chunkHeight, colStride, rowStride, chunks, bottomUp } = plane;
  const across = Math.ceil(plane.width / chunkWidth);
  const top = bottomUp ? plane.height - window.row - window.height : window.row;
  const [right, bottom] = [window.col + window.width, top + window.height];
  const pieces: Piece[] = [];
  for (let row = top, height; row < bottom; row += height) {
    height = Math.min(chunkHeight - (row % chunkHeight), bottom - row);
    for (let col = window.col, width; col < right; col += width) {
      width = Math.min(chunkWidth - (col % chunkWidth), right - col);
      const at = (Math.floor(row / chunkHeight) * across + Math.floor(col / chunkWidth)) * CHUNK_FIELDS;
      const [offset, length, skippedFilters] = [chunks[at]!, chunks[at + 1]!, chunks[at + 2]!];
      if (length === 0) continue;
      const area = { col: col - window.col, row: bottomUp ? bottom - row - height : row - top, width, height };
      const first = plane.start + (row % chunkHeight) * rowStride + (col % chunkWidth) * colStride;
      const span = (height - 1) * rowStride + (width - 1) * colStride + NUMBER_TYPES[plane.format.type].bytes;
      pieces.push(
        plane.wholeChunks
          ? { area, skippedFilters, range: { offset, length }, first }
          : { area, skippedFilters, range: { offset: offset + first, length: span }, first: 0 },
      );
    }
  }
  return pieces;
}
