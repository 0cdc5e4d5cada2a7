import { noDataRange } from '../../formats/no-data.ts';
import {
  blockAt,
  SAMPLE_TYPES,
  sampleBytes,
  sampleTypeOf,
  type Level,
  type StoredBand,
} from '../../formats/stored-image.ts';
import { cellCount, cutWindow, fullWindow, intersectWindows, type PixelWindow } from '../../geo/window.ts';
import { groupBy, sequence } from '../../util/collections.ts';
import { kernels, Scope, type Pointer } from '../../wasm/kernels.ts';
import { coarsen, type View } from '../view.ts';
import { bufferedLeaf, CELL_BYTES, fillWith, UNREADABLE, type Leaf } from './leaf.ts';

/** Loads a rectangle of a level from the one block that holds it. */
type LoadCells = (target: Pointer, targetWidth: number, block: Pointer | null, area: PixelWindow) => void;

function createLoader({ sample, noData }: StoredBand, level: Level): LoadCells {
  const { blockWidth, blockHeight, interleaved, encoding } = level;
  const type = sampleTypeOf(encoding);
  const typeIndex = SAMPLE_TYPES.indexOf(type);
  const pixelBytes = sampleBytes(type) * interleaved;
  const sampleOffset = sampleBytes(type) * (sample % interleaved);
  const [low, high] = noDataRange(noData, type);
  const { loadCells, fillCells } = kernels();

  return (target, targetWidth, block, { col, row, width, height }) => {
    if (block === UNREADABLE) return fillCells(target, targetWidth * CELL_BYTES, width, height, NaN);
    if (block === null) return fillCells(target, targetWidth * CELL_BYTES, width, height, noData === null ? 0 : NaN);
    const source = block + ((row % blockHeight) * blockWidth + (col % blockWidth)) * pixelBytes + sampleOffset;
    loadCells(
      typeIndex,
      target,
      targetWidth * CELL_BYTES,
      source,
      blockWidth * pixelBytes,
      pixelBytes,
      width,
      height,
      low,
      high,
    );
  };
}

/** Cells go straight from their blocks to the register, so each is touched once. */
function planFullResolution(band: StoredBand, view: View): Leaf {
  const level = band.image.levels[0]!;
  const inside = intersectWindows(view, fullWindow(level));
  const areas = inside ? [...cutWindow(inside, { width: level.blockWidth, height: level.blockHeight })] : [];
  const blocks = areas.map(({ col, row }) => blockAt(band.image, level, band.sample, col, row));
  const overhangs = !inside || cellCount(inside) < cellCount(view);

  return {
    blocks,
    async open(take, scope) {
      const decoded: (Pointer | null)[] = [];
      for (const block of blocks) decoded.push(await take(block, scope));
      const load = createLoader(band, level);
      let first = 0;
      return (target, firstRow, rows) => {
        if (overhangs) fillWith(target, { width: view.width, height: rows }, NaN);
        const top = view.row + firstRow;
        while (first < areas.length && areas[first]!.row + areas[first]!.height <= top) first++;
        for (let i = first; i < areas.length && areas[i]!.row < top + rows; i++) {
          const { col, width, row: areaTop, height: areaHeight } = areas[i]!;
          const row = Math.max(areaTop, top);
          const height = Math.min(areaTop + areaHeight, top + rows) - row;
          load(target + ((row - top) * view.width + col - view.col) * CELL_BYTES, view.width, decoded[i]!, {
            col,
            row,
            width,
            height,
          });
        }
      };
    },
  };
}

/** Overviews round their sizes, so a level may be this much coarser than its nominal step. */
const LEVEL_TOLERANCE = 1.1;

export function chooseLevel(levels: readonly Level[], step: number): Level {
  return levels.findLast(({ width }) => Math.floor(levels[0]!.width / (step * LEVEL_TOLERANCE)) <= width) ?? levels[0]!;
}

/** Picks the nearest cells of the best overview. Blocks are taken one at a time, so a file with none still streams. */
function planReduced(band: StoredBand, view: View): Leaf {
  const full = band.image.levels[0]!;
  const level = chooseLevel(band.image.levels, view.step);
  const inside = intersectWindows(view, coarsen(fullWindow(full), view.step));
  if (!inside) return bufferedLeaf(view, [], () => {});

  // Along one axis: the view's cells and the level's cells that they show, grouped by block.
  const runsAlong = (
    start: 'col' | 'row',
    size: 'width' | 'height',
    blockSize: number,
  ): { to: number; from: number }[][] => {
    const picks = sequence(inside[size], inside[start]).map((index) => ({
      to: index - view[start],
      from: Math.min(Math.floor(((index + 0.5) * view.step * level[size]) / full[size]), level[size] - 1),
    }));
    return [...groupBy(picks, ({ from }) => Math.floor(from / blockSize)).values()];
  };
  const columnRuns = runsAlong('col', 'width', level.blockWidth);
  const pieces = runsAlong('row', 'height', level.blockHeight).flatMap((rows) =>
    columnRuns.map((cols) => ({
      cols,
      rows,
      block: blockAt(band.image, level, band.sample, cols[0]!.from, rows[0]!.from),
    })),
  );

  return bufferedLeaf(
    view,
    pieces.map(({ block }) => block),
    async (target, take) => {
      const load = createLoader(band, level);
      for (const { cols, rows, block } of pieces) {
        await Scope.run(async (scope) => {
          const decoded = await take(block, scope);
          const col = cols[0]!.from;
          const width = cols.at(-1)!.from - col + 1;
          const line = scope.allocate(width * CELL_BYTES);
          const positions = scope.copy(Int32Array.from(cols, ({ from }) => from - col));
          for (const { to, from } of rows) {
            load(line, width, decoded, { col, row: from, width, height: 1 });
            kernels().gather(target + (to * view.width + cols[0]!.to) * CELL_BYTES, line, positions, cols.length);
          }
        });
      }
    },
  );
}

export function planRead(band: StoredBand, view: View): Leaf {
  return view.step === 1 ? planFullResolution(band, view) : planReduced(band, view);
}
