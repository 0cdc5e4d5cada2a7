// Projecting every cell would cost more than reading it, so a view is cut into patches that are near enough to flat.

import type { Point } from '../../geo/affine.ts';
import type { Projection } from '../../geo/projection.ts';
import { cellCount, type PixelWindow, type Size } from '../../geo/window.ts';

/** A window of the target, and where the centres of its corner cells lie in the source. */
export type Patch = Readonly<{
  window: PixelWindow;
  corners: readonly [topLeft: Point, topRight: Point, bottomLeft: Point, bottomRight: Point];
}>;

export function mix(a: Point, b: Point, share: number): Point {
  return [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** Source cells for each target cell, along the axis where that is fewer. */
export function patchScale({ window, corners: [topLeft, topRight, bottomLeft] }: Patch): number {
  const across = window.width > 1 ? distance(topLeft, topRight) / (window.width - 1) : Infinity;
  return Math.min(across, window.height > 1 ? distance(topLeft, bottomLeft) / (window.height - 1) : Infinity);
}

export function halve({ col, row, width, height }: PixelWindow): PixelWindow[] {
  const [left, top] = [Math.floor(width / 2), Math.floor(height / 2)];
  return width >= height
    ? [
        { col, row, width: left, height },
        { col: col + left, row, width: width - left, height },
      ]
    : [
        { col, row, width, height: top },
        { col, row: row + top, width, height: height - top },
      ];
}

/** A window this small with no probe on the globe is taken to be wholly off it. */
const SMALLEST_SEARCHED_CELLS = 64;
const PROBES = [
  [0.5, 0.5],
  [0.5, 0],
  [0, 0.5],
  [1, 0.5],
  [0.5, 1],
  [0.25, 0.25],
] as const;

function liesOutside(points: readonly Point[], { width, height }: Size, margin: number): boolean {
  const all = (test: (point: Point) => boolean): boolean => points.every(test);
  return (
    all(([x]) => x < -margin) ||
    all(([x]) => x > width + margin) ||
    all(([, y]) => y < -margin) ||
    all(([, y]) => y > height + margin)
  );
}

/**
 * `project` takes the target's pixels to those of a source of size `source`. `tolerance` gives the error allowed in a
 * patch, in source cells. Parts of the window that miss the source get no patch.
 */
export function findPatches(
  window: PixelWindow,
  project: Projection,
  source: Size,
  tolerance: (patch: Patch) => number,
): Patch[] {
  const at = (across: number, down: number): Point | null =>
    project(window.col + 0.5 + across * (window.width - 1), window.row + 0.5 + down * (window.height - 1));
  const corners = [at(0, 0), at(1, 0), at(0, 1), at(1, 1)];
  const probes = cellCount(window) > 1 ? PROBES.map(([across, down]) => at(across, down)) : [];
  const points = [...corners, ...probes].filter((point) => point !== null);

  if (points.length === corners.length + probes.length) {
    const patch = { window, corners } as unknown as Patch;
    const [topLeft, topRight, bottomLeft, bottomRight] = patch.corners;
    const errors = probes.map((probe, index) => {
      const [across, down] = PROBES[index]!;
      return distance(probe!, mix(mix(topLeft, topRight, across), mix(bottomLeft, bottomRight, across), down));
    });
    const error = Math.max(0, ...errors);
    if (liesOutside(points, source, 2 * error + 1e-6)) return [];
    if (error === 0 || error <= tolerance(patch)) return [patch];
  } else if (points.length === 0 && cellCount(window) <= SMALLEST_SEARCHED_CELLS) return [];
  return halve(window).flatMap((half) => findPatches(half, project, source, tolerance));
}
