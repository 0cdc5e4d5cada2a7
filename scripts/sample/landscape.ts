// A made-up river valley: farmland on the floor, forest on the hills.

import { extentOfPoints } from '../../src/geo/extent.ts';
import { fade, fractal, seededRandom } from './noise.ts';
import { depthIn, divide, type Parcel } from './parcels.ts';

export const SIZE = 768;
export const CELL_METRES = 10;

/** `peak` is the day of the year on which a crop is greenest, and `season` how many days it takes to get there. */
const CROPS = [
  { name: 'wheat', peak: 130, season: 55 },
  { name: 'barley', peak: 115, season: 45 },
  { name: 'maize', peak: 215, season: 50 },
  { name: 'sunflower', peak: 190, season: 40 },
  { name: 'pasture', peak: 150, season: 190 },
] as const;

export type Field = Readonly<{ outline: Parcel; crop: (typeof CROPS)[number]; delay: number; soil: number }>;

/** Each array has a value for each cell. `water`, `forest` and `hedge` are shares of the cell; `field` is -1 outside fields. */
export type Landscape = Readonly<
  Record<'elevation' | 'water' | 'forest' | 'hedge', Float32Array> & { field: Int16Array; fields: readonly Field[] }
>;

export function eachCell(compute: (col: number, row: number, index: number) => number): Float32Array {
  return new Float32Array(SIZE * SIZE).map((_, index) => compute(index % SIZE, Math.floor(index / SIZE), index));
}

function shapeLand(): Pick<Landscape, 'elevation' | 'water' | 'forest'> {
  const [hills, bends, woods] = [fractal(1, 420, 6), fractal(2, 300, 2), fractal(3, 110, 5)];
  const course = (col: number): number => 170 + 0.55 * col + 75 * bends(col, 0) + 20 * Math.sin(col / 27);
  const river = Array.from({ length: SIZE }, (_, col) => ({
    row: course(col),
    slant: Math.hypot(1, course(col + 0.5) - course(col - 0.5)),
  }));
  const toRiver = (col: number, row: number): number => Math.abs(row - river[col]!.row) / river[col]!.slant;
  const toLake = (col: number, row: number): number =>
    Math.hypot((col - 560) / 1.6, row - course(560)) + 22 * woods(col, row);

  const upland = eachCell((col, row) => fade(60, 430, Math.abs(row - 170 - 0.55 * col) + 130 * hills(col, row)));
  const water = eachCell((col, row) => Math.max(fade(4.5, 3, toRiver(col, row)), fade(34, 32.5, toLake(col, row))));
  return {
    water,
    elevation: eachCell(
      (col, row, index) =>
        212 - col * 0.01 + (1 - water[index]!) * (2 + upland[index]! * (230 + 170 * hills(row + 900, col))),
    ),
    forest: eachCell((col, row, index) => {
      const banks = fade(11, 8, Math.min(toRiver(col, row), toLake(col, row) - 30) + 9 * woods(col * 3, row * 3));
      return Math.max(banks, fade(0.43, 0.46, upland[index]! + 0.33 * woods(col, row)));
    }),
  };
}

export function createLandscape(): Landscape {
  const land = shapeLand();
  const random = seededRandom(4);
  const field = new Int16Array(SIZE * SIZE).fill(-1);
  const hedge = new Float32Array(SIZE * SIZE);
  const fields: Field[] = [];
  for (const outline of divide(
    [
      [0, 0],
      [SIZE, 0],
      [SIZE, SIZE],
      [0, SIZE],
    ],
    random,
  )) {
    const { xmin, ymin, xmax, ymax } = extentOfPoints(outline);
    const depth = depthIn(outline);
    const cells: { index: number; depth: number }[] = [];
    for (let row = Math.floor(ymin); row < Math.min(ymax, SIZE); row++) {
      for (let col = Math.floor(xmin); col < Math.min(xmax, SIZE); col++)
        cells.push({ index: row * SIZE + col, depth: depth(col + 0.5, row + 0.5) });
    }
    const inside = cells.filter((cell) => cell.depth >= 0);
    if (inside.filter(({ index }) => land.forest[index]! > 0.5).length >= inside.length * 0.3) continue;
    const hedged = random();
    for (const cell of inside) {
      field[cell.index] = fields.length;
      hedge[cell.index] = fade(1.3, 0, cell.depth) * (0.3 + 0.7 * hedged);
    }
    fields.push({
      outline,
      crop: CROPS[Math.floor(random() * CROPS.length)]!,
      delay: (random() - 0.5) * 36,
      soil: random(),
    });
  }
  return { ...land, field, hedge, fields };
}
