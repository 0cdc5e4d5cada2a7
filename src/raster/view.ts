import type { PixelWindow } from '../geo/window.ts';

/**
 * The cells to compute: `width` by `height` of them, each standing for `step` by `step` cells of the grid, starting at
 * (col · step, row · step). Only a preview may have a step above 1, or read from overviews.
 */
export type View = PixelWindow & Readonly<{ step: number; preview: boolean }>;

export function exactView({ col, row, width, height }: PixelWindow): View {
  return { col, row, width, height, step: 1, preview: false };
}

/** The cells at this step that touch a window of the grid. */
export function coarsen({ col, row, width, height }: PixelWindow, step: number): PixelWindow {
  const [left, top] = [Math.floor(col / step), Math.floor(row / step)];
  return {
    col: left,
    row: top,
    width: Math.ceil((col + width) / step) - left,
    height: Math.ceil((row + height) / step) - top,
  };
}

/** Stretching a level a little looks the same as reading one with four times the bytes. */
const ALLOWED_STRETCH = 1.3;

/** The step for showing `cellsPerPixel` cells in each pixel: a power of two, as overviews usually are. */
export function stepFor(cellsPerPixel: number): number {
  return 2 ** Math.max(0, Math.floor(Math.log2(cellsPerPixel * ALLOWED_STRETCH)));
}

/** A preview of a window that is at most about `side` cells along either edge. */
export function viewWithin(window: PixelWindow, side: number): View {
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(Math.max(window.width, window.height) / side)));
  return { ...coarsen(window, step), step, preview: true };
}
