import { applyAffine, type Point } from './affine.ts';
import { WGS84 } from './crs.ts';
import { windowExtent, type Grid } from './grid.ts';
import { isGeographic, isMappable, nearLongitude, projection, type Projection } from './projection.ts';
import { fullWindow, type PixelWindow } from './window.ts';

/** An edge is halved while its middle lies further than this share of its length from the straight line. */
const BEND_TOLERANCE = 0.002;
const MOST_HALVINGS = 6;
const LONGEST_STEP_DEGREES = 10;

function between(a: Point, b: Point, share = 0.5): Point {
  return [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];
}

/** A pixel of the window that lies on the globe, as central as can be found. */
function findAnchor(toLonLat: Projection, { col, row, width, height }: PixelWindow): Point | undefined {
  const shares = [0.5, 0.25, 0.75, 0.1, 0.9, 0, 1];
  return shares
    .flatMap((across) => shares.map((down): Point => [col + across * width, row + down * height]))
    .find((pixel) => toLonLat(...pixel));
}

/** Where a pixel lies, or for one off the globe, where the line from it to the anchor meets the globe's edge. */
function locate(toLonLat: Projection, pixel: Point, anchor: Point): Point {
  const place = toLonLat(...pixel);
  if (place) return place;
  let [inside, outside] = [anchor, pixel];
  for (let step = 0; step < 16; step++) {
    const middle = between(inside, outside);
    if (toLonLat(...middle)) inside = middle;
    else outside = middle;
  }
  return toLonLat(...inside)!;
}

/**
 * A window's outline in longitude and latitude, as a closed ring that follows curved edges. Longitudes run on past
 * ±180° rather than jump, and a ring around a pole goes up to it. Null if no part of the window is on the Earth.
 */
export function footprint(grid: Grid, window: PixelWindow): Point[] | null {
  if (!isMappable(grid.crs)) return null;
  const project = projection(grid.crs, WGS84);
  const toLonLat: Projection = (col, row) => {
    const place = project(...applyAffine(grid.transform, col, row));
    return place && Math.abs(place[1]) <= 90 + 1e-9 ? place : null;
  };
  const anchor = findAnchor(toLonLat, window);
  if (!anchor) return null;

  const { col, row, width, height } = window;
  const corners: Point[] = [
    [col, row],
    [col + width, row],
    [col + width, row + height],
    [col, row + height],
  ];
  const ring = [locate(toLonLat, corners[0]!, anchor)];
  const trace = (from: Point, to: Point, halvings: number): void => {
    const start = ring.at(-1)!;
    const [middleLongitude, middleLatitude] = locate(toLonLat, between(from, to), anchor);
    const middle: Point = [nearLongitude(middleLongitude, start[0]), middleLatitude];
    const [endLongitude, endLatitude] = locate(toLonLat, to, anchor);
    const end: Point = [nearLongitude(endLongitude, middle[0]), endLatitude];
    const straight = between(start, end);
    const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
    const bends = Math.hypot(middle[0] - straight[0], middle[1] - straight[1]) > length * BEND_TOLERANCE;
    if (halvings === 0 || !(bends || length > LONGEST_STEP_DEGREES)) return void ring.push(end);
    trace(from, between(from, to), halvings - 1);
    trace(between(from, to), to, halvings - 1);
  };
  corners.forEach((corner, index) => trace(corner, corners[(index + 1) % 4]!, MOST_HALVINGS));

  const [first, last] = [ring[0]!, ring.at(-1)!];
  if (Math.abs(last[0] - first[0]) > 180) {
    const pole = Math.sign(toLonLat(...anchor)![1]) * 90;
    ring.push([last[0], pole], [first[0], pole], first);
  }
  return keepWithScene(ring, grid, toLonLat);
}

/** Turns a ring by whole circles to lie beside its scene's centre, so that a scene's tiles stay together. */
function keepWithScene(ring: Point[], grid: Grid, toLonLat: Projection): Point[] {
  const { xmin, xmax } = windowExtent(grid, fullWindow(grid));
  const centre = isGeographic(grid.crs!) ? (xmin + xmax) / 2 : (toLonLat(grid.width / 2, grid.height / 2)?.[0] ?? 0);
  const longitudes = ring.map(([longitude]) => longitude);
  const middle = (Math.min(...longitudes) + Math.max(...longitudes)) / 2;
  const turn = nearLongitude(middle, nearLongitude(centre, 0)) - middle;
  return turn === 0 ? ring : ring.map(([longitude, latitude]) => [longitude + turn, latitude]);
}
