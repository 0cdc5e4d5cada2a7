// Sedona's statistics of one band.

import { cellCount } from '../geo/window.ts';
import type { Raster } from '../raster/raster.ts';
import { toStatistics } from '../raster/summary.ts';
import { queryError } from '../util/errors.ts';
import { BIGINT, BOOLEAN, DOUBLE, structOf } from '../values/types.ts';
import { defineScalar, type CallContext, type ScalarFunction } from './define.ts';
import { bandAt, cellsWithMarker } from './numbered-bands.ts';

const FIELDS = { count: BIGINT, sum: DOUBLE, mean: DOUBLE, stddev: DOUBLE, min: DOUBLE, max: DOUBLE };

type BandStatistics = Readonly<Record<keyof typeof FIELDS, number | null>>;

async function statisticsOf(
  raster: Raster,
  number: number | undefined,
  excludeNoData: boolean,
  { pixels }: CallContext,
): Promise<BandStatistics> {
  const band = bandAt(raster, number);
  const summary = await pixels.summarize(excludeNoData ? band.cells : cellsWithMarker(band), raster.window);
  const { cells, count, sum } = summary;
  // NoData that has no marker is NaN, and so is whatever includes it.
  if (!excludeNoData && count < cells) return { count: cells, sum: NaN, mean: NaN, stddev: NaN, min: NaN, max: NaN };
  const { mean, variance, min, max } = toStatistics(summary);
  return { count, sum, mean, stddev: variance === null ? null : Math.sqrt(variance), min, max };
}

export const rasterStatistics: readonly ScalarFunction[] = [
  defineScalar({
    name: 'RS_Count',
    summary: 'The number of valid cells, or with `excludeNoData` false, of all cells.',
    example: 'RS_Count(t)',
    params: ['raster: tile', 'band?: integer', 'excludeNoData?: boolean'],
    readsPixels: true,
    returns: BIGINT,
    call([raster, band, excludeNoData = true], { pixels }) {
      const { cells } = bandAt(raster, band);
      return excludeNoData
        ? pixels.summarize(cells, raster.window).then(({ count }) => count)
        : cellCount(raster.window);
    },
  }),
  defineScalar({
    name: 'RS_BandIsNoData',
    summary: 'Whether a band has no valid cell.',
    example: 'RS_BandIsNoData(t)',
    params: ['raster: tile', 'band?: integer'],
    readsPixels: true,
    returns: BOOLEAN,
    call: async ([raster, band], context) => (await statisticsOf(raster, band, true, context)).count === 0,
  }),
  defineScalar({
    name: 'RS_SummaryStatsAll',
    summary:
      "Statistics of the valid cells; the deviation is the population's. With `excludeNoData` false, a NoData cell " +
      'counts as its marker, or else as NaN.',
    example: 'RS_SummaryStatsAll(t)',
    params: ['raster: tile', 'band?: integer', 'excludeNoData?: boolean'],
    readsPixels: true,
    returns: structOf(FIELDS),
    call: ([raster, band, excludeNoData = true], context) => statisticsOf(raster, band, excludeNoData, context),
  }),
  defineScalar({
    name: 'RS_SummaryStats',
    summary: 'One field of `RS_SummaryStatsAll`, by name.',
    example: "RS_SummaryStats(t, 'mean')",
    params: ['raster: tile', 'statistic: string', 'band?: integer', 'excludeNoData?: boolean'],
    readsPixels: true,
    returns: DOUBLE,
    async call([raster, statistic, band, excludeNoData = true], context) {
      const names = Object.keys(FIELDS) as (keyof BandStatistics)[];
      const name = names.find((each) => each === statistic.trim().toLowerCase());
      if (!name) throw queryError(`'${statistic}' is not a statistic here. Use one of ${names.join(', ')}.`);
      return (await statisticsOf(raster, band, excludeNoData, context))[name];
    },
  }),
];
