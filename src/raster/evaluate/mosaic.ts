import { cellCount, intersectWindows } from '../../geo/window.ts';
import { kernels, Scope } from '../../wasm/kernels.ts';
import type { CellsOf } from '../cells.ts';
import { coarsen, type View } from '../view.ts';
import type { PlanDrawing } from './evaluate.ts';
import { bufferedLeaf, CELL_BYTES, type Leaf } from './leaf.ts';

export function planMosaic({ parts }: CellsOf<'mosaic'>, view: View, planDrawing: PlanDrawing): Leaf {
  const pieces = parts.flatMap(({ cells, window }) => {
    const covered = intersectWindows(coarsen(window, view.step), view);
    return covered ? [{ covered, drawing: planDrawing(cells, { ...view, ...covered }) }] : [];
  });
  const blocks = pieces.flatMap(({ drawing }) => drawing.blocks);

  return bufferedLeaf(view, blocks, async (target, take) => {
    for (const { covered, drawing } of pieces) {
      await Scope.run(async (scope) => {
        const cells = scope.allocate(cellCount(covered) * CELL_BYTES);
        await drawing.draw(cells, take);
        const corner = target + ((covered.row - view.row) * view.width + covered.col - view.col) * CELL_BYTES;
        kernels().underlay(corner, view.width * CELL_BYTES, cells, covered.width, covered.height);
      });
    }
  });
}
