import { intersectWindows } from '../../geo/window.ts';
import { cellsAt } from '../../wasm/kernels.ts';
import type { CellsOf } from '../cells.ts';
import { coarsen, type View } from '../view.ts';
import { bufferedLeaf, CELL_BYTES, type Leaf } from './leaf.ts';

export function planArray({ window, values }: CellsOf<'array'>, view: View): Leaf {
  const covered = intersectWindows(coarsen(window, view.step), view);
  const nearest = (index: number, start: number, length: number): number =>
    Math.min(Math.max(Math.floor((index + 0.5) * view.step) - start, 0), length - 1);

  return bufferedLeaf(view, [], (target) => {
    if (!covered) return;
    for (let row = covered.row; row < covered.row + covered.height; row++) {
      const line = cellsAt(
        target + ((row - view.row) * view.width + covered.col - view.col) * CELL_BYTES,
        covered.width,
      );
      const start = nearest(row, window.row, window.height) * window.width;
      for (let i = 0; i < covered.width; i++)
        line[i] = values[start + nearest(covered.col + i, window.col, window.width)]!;
    }
  });
}
