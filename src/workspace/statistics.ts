import { firstBand, type Raster } from '../raster/raster.ts';
import { mergeSummaries, NO_CELLS, toStatistics, type Statistics, type Summary } from '../raster/summary.ts';
import type { QueryContext } from '../tables/context.ts';
import { mapAhead } from '../util/async.ts';
import { sequence } from '../util/collections.ts';

const TILES_AT_ONCE = 2048;

/** The same figures as `rf_agg_stats`, from every cell at full resolution. `onShare` follows the work from 0 to 1. */
export async function exactStatistics(
  tiles: readonly Raster[],
  { pixels }: QueryContext,
  onShare: (share: number) => void,
): Promise<Statistics> {
  let done = 0;
  const summarize = async (tile: Raster): Promise<Summary> => {
    const summary = await pixels.summarize(firstBand(tile).cells, tile.window);
    if (Math.floor((++done * 100) / tiles.length) > Math.floor(((done - 1) * 100) / tiles.length))
      onShare(done / tiles.length);
    return summary;
  };
  const batches = sequence(Math.ceil(tiles.length / TILES_AT_ONCE)).map((index) =>
    tiles.slice(index * TILES_AT_ONCE, (index + 1) * TILES_AT_ONCE),
  );
  let all = NO_CELLS;
  for await (const summaries of mapAhead(batches, (batch) => Promise.all(batch.map(summarize)), { items: 2 })) {
    all = summaries.reduce(mergeSummaries, all);
  }
  return toStatistics(all);
}
