import { expect, test } from 'vitest';
import { crsFromEpsg, WGS84 } from '../../src/geo/crs.ts';
import { extentOfPoints } from '../../src/geo/extent.ts';
import { windowCorners } from '../../src/geo/grid.ts';
import { projection } from '../../src/geo/projection.ts';
import { cutWindow, fullWindow } from '../../src/geo/window.ts';
import { xz2Index } from '../../src/geo/xz2.ts';

test.each([
  ['the whole world', [-180, -90, 180, 90], 1],
  ['more than the whole world', [-200, -100, 200, 100], 1],
  ['the point (0, 0)', [0, 0, 0, 0], 68_719_476_753],
  ['a box of two degrees', [10, 10, 12, 12], 68_982_319_790],
  ['the north-east corner', [180, 90, 180, 90], 91_625_968_980],
])('%s has the code that GeoMesa gives it', (_, [xmin, ymin, xmax, ymax], code) => {
  expect(xz2Index({ xmin, ymin, xmax, ymax })).toBe(code);
});

test("the tiles of RasterFrames' example scene have the codes in its documentation", async () => {
  const grid = {
    crs: await crsFromEpsg(32_617),
    transform: [60, 0, 699_960, 0, -60, 4_300_020],
    width: 1830,
    height: 1830,
  };
  const toLonLat = projection(grid.crs, WGS84);
  const codes = [...cutWindow(fullWindow(grid), { width: 256, height: 256 })]
    .map((tile) => xz2Index(extentOfPoints(windowCorners(grid, tile).map((corner) => toLonLat(...corner)))))
    .sort((a, b) => a - b);
  expect(codes.slice(0, 5)).toEqual([55_256_634_714, 55_256_634_714, 55_256_634_715, 55_256_656_560, 55_256_722_095]);
  expect([codes.at(-1), new Set(codes).size]).toEqual([55_267_054_939, 46]);
});
