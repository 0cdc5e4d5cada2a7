import type { Point } from '../geo/affine.ts';
import { WGS84 } from '../geo/crs.ts';
import type { Grid } from '../geo/grid.ts';
import { nearLongitude, projectionToPixels } from '../geo/projection.ts';
import { containsCell, type PixelWindow } from '../geo/window.ts';
import { firstBand } from '../raster/raster.ts';
import { exactView } from '../raster/view.ts';
import type { Render } from './render.ts';
import type { Sheet, ShownRow } from './sheets.ts';

/** The row under a point, and its cell in each channel. NoData is NaN. */
export type Reading = Readonly<{ row: number; values: readonly number[] }>;

type Hit = ShownRow & Readonly<{ cells: readonly PixelWindow[] }>;

function cellAt(grid: Grid, [longitude, latitude]: Point): PixelWindow | null {
  const pixel = projectionToPixels(WGS84, grid)(nearLongitude(longitude, 0), latitude);
  return pixel && { col: Math.floor(pixel[0]), row: Math.floor(pixel[1]), width: 1, height: 1 };
}

/** The rows under a point, front to back. */
export function* rowsAt(stack: readonly Sheet[], point: Point): Generator<Hit> {
  for (const { channels, rows } of stack) {
    const cells = channels.flatMap(({ grid }) => cellAt(grid, point) ?? []);
    if (cells.length < channels.length) continue;
    for (const row of rows) {
      if (row.tiles.every(({ window }, index) => containsCell(window, cells[index]!.col, cells[index]!.row)))
        yield { ...row, cells };
    }
  }
}

/** What the map shows at a point, read at full resolution. */
export async function readCell(stack: readonly Sheet[], point: Point, render: Render): Promise<Reading | null> {
  let front: Reading | null = null;
  for (const { row, tiles, cells } of rowsAt(stack, point)) {
    const read = tiles.map((tile, index) =>
      render(firstBand(tile).cells, exactView(cells[index]!), { name: 'values', narrow: false }),
    );
    const values = (await Promise.all(read)).map(([value]) => value!);
    if (!values.some(Number.isNaN)) return { row, values };
    front ??= { row, values };
  }
  return front;
}
