import { groupBy } from '../util/collections.ts';
import { viewWithin } from '../raster/view.ts';
import type { Range } from './colours.ts';
import type { Render } from './render.ts';
import type { Sheet } from './sheets.ts';

const SAMPLE_SIDE = 256;
const MOST_PLACES_SAMPLED = 8;

async function samplePlace(stack: readonly Sheet[], render: Render): Promise<number[]> {
  for (const { channels } of stack.slice(0, MOST_PLACES_SAMPLED)) {
    const { cells, window } = channels[0]!;
    const values = await render(cells, viewWithin(window, SAMPLE_SIDE), { name: 'values', narrow: false });
    const valid = [...values].filter(Number.isFinite);
    if (valid.length > 0) return valid;
  }
  return [];
}

/** Valid cells in rising order, taken from the overviews of the top sheet in a few places. */
export async function sampleCells(sheets: readonly Sheet[], render: Render): Promise<Float64Array> {
  const places = [...groupBy(sheets, ({ place }) => place).values()];
  const stride = Math.ceil(places.length / MOST_PLACES_SAMPLED);
  const samples = await Promise.all(
    places.filter((_, index) => index % stride === 0).map((stack) => samplePlace(stack, render)),
  );
  return Float64Array.from(samples.flat()).sort();
}

/** From a percentile to 100 less it. Where that is one value, as in a sparse mask, it is the whole range instead. */
export function percentileRange(sorted: Float64Array, percentile: number): Range {
  if (sorted.length === 0) return [0, 1];
  const cut = Math.floor(((sorted.length - 1) * percentile) / 100);
  const [low, high] = [sorted[cut]!, sorted.at(-1 - cut)!];
  if (low < high) return [low, high];
  return cut > 0 ? percentileRange(sorted, 0) : [Math.min(low, 0), Math.max(low, low === 0 ? 1 : 0)];
}

/** Counts in equal bins across a range. Cells outside it are left out. */
export function histogram(values: Float64Array, [low, high]: Range, bins: number): number[] {
  const counts = Array.from({ length: bins }, () => 0);
  for (const value of values) {
    const share = (value - low) / (high - low);
    if (share >= 0 && share <= 1) counts[Math.min(bins - 1, Math.floor(share * bins))]!++;
  }
  return counts;
}
