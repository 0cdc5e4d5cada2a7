import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyAffine, applyInverse } from '../../src/geo/affine.ts';
import { cropGrid, sameGrid } from '../../src/geo/grid.ts';
import { cutWindow, intersectWindows, mergeWindows } from '../../src/geo/window.ts';
import { check } from '../support/random.ts';

const [place, side] = [fc.integer({ min: -6, max: 6 }), fc.integer({ min: 1, max: 6 })];
const anyWindow = fc.record({ col: place, row: place, width: side, height: side }, { noNullPrototype: true });
const anySize = fc.record({ width: side, height: side });

function cellsOf(...windows) {
  const cells = ({ col, row, width, height }) =>
    Array.from({ length: width * height }, (_, at) => `${col + (at % width)},${row + Math.floor(at / width)}`);
  return windows.flatMap(cells).sort((a, b) => a.localeCompare(b));
}

test('an intersection holds the cells that both windows hold', () => {
  check(
    fc.property(anyWindow, anyWindow, (a, b) => {
      const both = intersectWindows(a, b);
      expect(both ? cellsOf(both) : []).toEqual(cellsOf(a).filter((cell) => cellsOf(b).includes(cell)));
    }),
  );
});

test('cutting gives each cell once, and merging the pieces in any order gives the window back', () => {
  check(
    fc.property(anyWindow, anySize, (window, size) => {
      const pieces = [...cutWindow(window, size)];
      expect(cellsOf(...pieces)).toEqual(cellsOf(window));
      expect(mergeWindows(pieces.toReversed())).toEqual([window]);
    }),
  );
});

test('merging any windows neither adds a cell nor loses one', () => {
  check(
    fc.property(fc.array(anyWindow, { maxLength: 30, size: 'max' }), (windows) => {
      expect([...new Set(cellsOf(...mergeWindows(windows)))]).toEqual([...new Set(cellsOf(...windows))]);
    }),
  );
});

const ROTATED = { crs: null, transform: [30, 4, 500_000, 5, -20, 4_000_000], width: 100, height: 100 };

test('a cropped grid keeps its cells where they were', () => {
  const { transform } = cropGrid(ROTATED, { col: 10, row: 20, width: 5, height: 5 });
  expect(applyInverse(ROTATED.transform, ...applyAffine(transform, 1, 2))).toEqual([11, 22]);
});

test('grids are the same only while no corner moves by a thousandth of a cell', () => {
  const changed = (term, by) => ({ ...ROTATED, transform: ROTATED.transform.with(term, ROTATED.transform[term] + by) });
  expect([changed(2, 0.01), changed(2, 0.1), changed(0, 0.001)].map((grid) => sameGrid(ROTATED, grid))).toEqual([
    true,
    false,
    false,
  ]);
});
