import type { Point } from '../../src/geo/affine.ts';
import type { Random } from './noise.ts';

/** A convex polygon, clockwise on the screen. */
export type Parcel = readonly Point[];

function edges(parcel: Parcel): [Point, Point][] {
  return parcel.map((point, index) => [point, parcel[(index + 1) % parcel.length]!]);
}

function area(parcel: Parcel): number {
  return edges(parcel).reduce((sum, [[x1, y1], [x2, y2]]) => sum + (x1 * y2 - x2 * y1) / 2, 0);
}

/** How far inside a parcel a point lies; negative outside. */
export function depthIn(parcel: Parcel): (x: number, y: number) => number {
  const lines = edges(parcel).map(([[x1, y1], [x2, y2]]) => ({
    x1,
    y1,
    dx: x2 - x1,
    dy: y2 - y1,
    length: Math.hypot(x2 - x1, y2 - y1),
  }));
  return (x, y) =>
    lines.reduce(
      (least, { x1, y1, dx, dy, length }) => Math.min(least, (dx * (y - y1) - dy * (x - x1)) / length),
      Infinity,
    );
}

function clip(parcel: Parcel, side: (point: Point) => number): Parcel {
  return edges(parcel).flatMap(([a, b]): Point[] => {
    const share = side(a) / (side(a) - side(b));
    const crossing: Point[] =
      side(a) > 0 === side(b) > 0 ? [] : [[a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share]];
    return side(a) > 0 ? [a, ...crossing] : crossing;
  });
}

/** Divides land as inheritance does: again and again, roughly across its longest side. */
export function divide(parcel: Parcel, random: Random): Parcel[] {
  const size = area(parcel);
  if (size < 500 + 2600 * random() ** 2) return [parcel];
  const length = ([a, b]: [Point, Point]): number => Math.hypot(b[0] - a[0], b[1] - a[1]);
  const [a, b] = edges(parcel).reduce((longest, edge) => (length(edge) > length(longest) ? edge : longest));
  const share = 0.35 + 0.3 * random();
  const angle = Math.atan2(b[1] - a[1], b[0] - a[0]) + (random() - 0.5) * (size > 20_000 ? 0.9 : 0.12);
  const side = ([x, y]: Point): number =>
    (x - a[0] - (b[0] - a[0]) * share) * Math.cos(angle) + (y - a[1] - (b[1] - a[1]) * share) * Math.sin(angle);
  return [clip(parcel, side), clip(parcel, (point) => -side(point))].flatMap((part) => divide(part, random));
}
