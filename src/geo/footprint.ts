import { applyAffine, type Point } from './affine.ts';
import { WGS84 } from './crs.ts';
import { windowExtent, type Grid } from './grid.ts';
import {
  isGeographic,
  isMappable,
  nearLongitude,
  projection,
  projectionToPixels,
  type Projection,
} from './projection.ts';
import { containsCell, fullWindow, type PixelWindow } from './window.ts';

/** An edge is halved while its middle lies further than this share of its length from the straight line. */
const BEND_TOLERANCE = 0.002;
const MOST_HALVINGS = 6;
const LONGEST_STEP_DEGREES = 10;
/** As a share of 90°. */
const NEAR_POLE = 0.999;
const WHOLE_WORLD: Point[] = [
  [-180, 90],
  [180, 90],
  [180, -90],
  [-180, -90],
  [-180, 90],
];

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

/** The pixel itself, or for one off the globe, where the line from it to the anchor meets the globe's edge. */
function ontoGlobe(toLonLat: Projection, pixel: Point, anchor: Point): Point {
  let [inside, outside] = [anchor, pixel];
  for (let step = 0; step < 16; step++) {
    const middle = between(inside, outside);
    if (toLonLat(...middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}

/** The poles, as latitudes, that a window has ground all around. On a world map a pole is part of the edge instead. */
function polesInside(grid: Grid, window: PixelWindow, toLonLat: Projection): number[] {
  const toPixel = projectionToPixels(WGS84, grid);
  return [90, -90].filter((pole) => {
    const [east, west] = [90, -90].map((longitude) => toPixel(longitude, pole * NEAR_POLE));
    const middle = east && west && between(east, west);
    const latitude = middle && containsCell(window, ...middle) ? toLonLat(...middle)?.[1] : undefined;
    return latitude !== undefined && latitude / pole > (1 + NEAR_POLE) / 2;
  });
}

/** The longitude that is reached by walking from the anchor, counted on past ±180°. */
function longitudeFrom(anchor: Point, pixel: Point, toLonLat: Projection): number {
  const longitudes = [0, 0.25, 0.5, 0.75].flatMap((share) => toLonLat(...between(anchor, pixel, share))?.[0] ?? []);
  return [...longitudes, toLonLat(...pixel)![0]].reduce((previous, longitude) => nearLongitude(longitude, previous));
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
  const poles = corners.every((corner) => toLonLat(...corner)) ? undefined : polesInside(grid, window, toLonLat);
  if (poles?.length === 2) return WHOLE_WORLD;
  /** Along the globe's edge, neighbours can be a whole turn apart, so there the anchor settles which turn it is. */
  const locate = (pixel: Point, neighbour?: Point): Point => {
    const place = toLonLat(...pixel);

    const inside = place ? pixel : ontoGlobe(toLonLat, pixel, anchor);
    const [longitude, latitude] = place ?? toLonLat(...inside)!;
    if (poles?.length === 0) return [longitudeFrom(anchor, inside, toLonLat), latitude];
    return [nearLongitude(longitude, neighbour?.[0] ?? longitude), latitude];
  };
  const ring = [locate(corners[0]!)];
  const trace = (from: Point, to: Point, halvings: number): void => {
    const start = ring.at(-1)!;
    const middle = locate(between(from, to), start);
    const end = locate(to, middle);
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
    const pole = (poles ?? polesInside(grid, window, toLonLat))[0] ?? Math.sign(toLonLat(...anchor)![1]) * 90;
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
