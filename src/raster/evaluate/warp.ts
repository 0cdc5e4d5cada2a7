import { extentOfPoints } from '../../geo/extent.ts';
import { projectionBetweenGrids, type Projection } from '../../geo/projection.ts';
import { cellCount, fullWindow, intersectWindows, type PixelWindow, type Size } from '../../geo/window.ts';
import { kernels, Scope, type Pointer } from '../../wasm/kernels.ts';
import type { CellsOf } from '../cells.ts';
import { coarsen, stepFor, type View } from '../view.ts';
import type { PlanDrawing } from './evaluate.ts';
import { bufferedLeaf, CELL_BYTES, type Leaf } from './leaf.ts';
import { findPatches, halve, mix, patchScale, type Patch } from './patches.ts';

/** In source cells. */
const EXACT_TOLERANCE = 0.001;
/** In pixels on the screen. */
const PREVIEW_TOLERANCE = 0.1;
const MOST_SOURCE_CELLS = 2 ** 21;

/** Patches, and the part of the source that is computed for them in one go. */
type Piece = Readonly<{ patches: readonly Patch[]; source: View }>;

/** The step that suits the largest patch: slivers along the edge of the globe should not decide it. */
function previewStep(patches: readonly Patch[], size: Size): number {
  const largest = patches.reduce((a, b) => (cellCount(b.window) > cellCount(a.window) ? b : a));
  return stepFor(Math.min(patchScale(largest), Math.max(size.width, size.height)));
}

function planPieces(window: PixelWindow, project: Projection, size: Size, preview: boolean): Piece[] {
  const tolerance = (patch: Patch): number => (preview ? PREVIEW_TOLERANCE * patchScale(patch) : EXACT_TOLERANCE);
  const patches = findPatches(window, project, size, tolerance);
  const { xmin, ymin, xmax, ymax } = extentOfPoints(patches.flatMap(({ corners }) => corners));
  const [col, row] = [Math.floor(xmin), Math.floor(ymin)];
  // A centre within rounding of an edge is nudged into the next cell.
  const reach = { col, row, width: Math.floor(xmax + 1e-6) + 1 - col, height: Math.floor(ymax + 1e-6) + 1 - row };
  const needed = patches.length > 0 && intersectWindows(reach, fullWindow(size));
  if (!needed) return [];

  const step = preview ? previewStep(patches, size) : 1;
  const source = { ...coarsen(needed, step), step, preview };
  if (cellCount(source) <= MOST_SOURCE_CELLS) return [{ patches, source }];
  return halve(window).flatMap((half) => planPieces(half, project, size, preview));
}

function samplePatch(
  target: Pointer,
  view: View,
  cells: Pointer,
  source: View,
  size: Size,
  { window, corners }: Patch,
): void {
  const [topLeft, topRight, bottomLeft, bottomRight] = corners;
  const { step } = source;
  // The last coarse cell may reach past the grid's edge; the picture should not.
  const colLimit = Math.min(source.width, size.width / step - source.col);
  const rowLimit = Math.min(source.height, size.height / step - source.row);
  const gaps = Math.max(1, window.width - 1) * step;
  for (let line = 0; line < window.height; line++) {
    const down = line / Math.max(1, window.height - 1);
    const [x, y] = mix(topLeft, bottomLeft, down);
    const [endX, endY] = mix(topRight, bottomRight, down);
    const start = target + ((window.row + line - view.row) * view.width + window.col - view.col) * CELL_BYTES;
    const [col, row] = [x / step - source.col, y / step - source.row];
    kernels().sampleLine(
      start,
      window.width,
      cells,
      source.width,
      colLimit,
      rowLimit,
      col,
      row,
      (endX - x) / gaps,
      (endY - y) / gaps,
    );
  }
}

export function planWarp({ source, from, to }: CellsOf<'warp'>, view: View, planDrawing: PlanDrawing): Leaf {
  const toSource = projectionBetweenGrids(to, from);
  const project: Projection = (col, row) => toSource(col * view.step, row * view.step);
  const pieces = planPieces(view, project, from, view.preview).map((piece) => ({
    ...piece,
    drawing: planDrawing(source, piece.source),
  }));
  const blocks = pieces.flatMap(({ drawing }) => drawing.blocks);

  return bufferedLeaf(view, blocks, async (target, take) => {
    for (const piece of pieces) {
      await Scope.run(async (scope) => {
        const cells = scope.allocate(cellCount(piece.source) * CELL_BYTES);
        await piece.drawing.draw(cells, take);
        for (const patch of piece.patches) samplePatch(target, view, cells, piece.source, from, patch);
      });
    }
  });
}
