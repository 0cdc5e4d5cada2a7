import { applyAffine, applyInverse, moveOrigin, type Affine, type Point } from './affine.ts';
import { sameCrs, type Crs } from './crs.ts';
import { extentOfPoints, type Extent } from './extent.ts';
import type { PixelWindow, Size } from './window.ts';

/** Where cells lie. The CRS is null for a raster that names none. */
export type Grid = Readonly<{
  crs: Crs | null;
  transform: Affine;
  width: number;
  height: number;
  /** Set when the file has only ground control points, which is then why it has no CRS. */
  controlPointsOnly?: boolean;
}>;

export function cropGrid(grid: Grid, { col, row, width, height }: PixelWindow): Grid {
  return { ...grid, transform: moveOrigin(grid.transform, col, row), width, height };
}

export function gridOverExtent({ xmin, ymin, xmax, ymax }: Extent, crs: Crs | null, { width, height }: Size): Grid {
  return { crs, transform: [(xmax - xmin) / width, 0, xmin, 0, (ymin - ymax) / height, ymax], width, height };
}

/** Clockwise from the lower left when north is up. */
export function windowCorners({ transform }: Grid, { col, row, width, height }: PixelWindow): Point[] {
  return [
    applyAffine(transform, col, row + height),
    applyAffine(transform, col, row),
    applyAffine(transform, col + width, row),
    applyAffine(transform, col + width, row + height),
  ];
}

export function windowExtent(grid: Grid, window: PixelWindow): Extent {
  return extentOfPoints(windowCorners(grid, window));
}

/** In cells. Bands of one product often differ in the last digits of their transforms. */
const SAME_GRID_TOLERANCE = 1e-3;

export function sameGrid(a: Grid, b: Grid): boolean {
  if (a === b) return true;
  if (a.width !== b.width || a.height !== b.height || !sameCrs(a.crs, b.crs)) return false;
  const staysPut = (col: number, row: number): boolean => {
    const [movedCol, movedRow] = applyInverse(a.transform, ...applyAffine(b.transform, col, row));
    return Math.hypot(movedCol - col, movedRow - row) < SAME_GRID_TOLERANCE;
  };
  return staysPut(0, 0) && staysPut(a.width, 0) && staysPut(0, a.height);
}

export function gridKey({ crs, transform, width, height }: Grid): string {
  return `${crs?.crsProj4}|${transform.join()}|${width}x${height}`;
}
