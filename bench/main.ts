// Measures everything that docs/performance.md records, and prints its table. `--rounds N` sets the repeats.

import { statSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { serveFolder } from '../scripts/folder-server.ts';
import { serveSite } from '../scripts/serve-site.ts';
import { sequence, total } from '../src/util/collections.ts';
import { formatBytes } from '../src/util/format.ts';
import { checkAnswer, type Timed } from './answer.ts';
import { withTab } from './browser.ts';
import { serveGeotiffPeer, timeGeotiff } from './geotiff.ts';
import { prepareScene, rasterioVersion, timeRasterio } from './rasterio.ts';
import {
  bytesForFirstPicture,
  bytesForFirstScreen,
  longestWhileStreaming,
  timeStatistics,
  type Measured,
  type Scene,
} from './tileframe.ts';

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '5' } } });
const threads = availableParallelism();
const folder = prepareScene('deflate');
const [site, peer, bucket] = [await serveSite(), await serveGeotiffPeer(), await serveFolder(folder)];
const local = ['red.tif', 'nir.tif'].map((name) => join(folder, name));
const remote = (copy: number): Scene => ['red.tif', 'nir.tif'].map((name) => `${bucket.url}/${copy}/${name}`);
const fileBytes = total(local.map((path) => statSync(path).size));
const { answer: expected } = await timeRasterio(local, threads);

function median(numbers: readonly number[]): number {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)]!;
}

/** Contenders take turns, so that a slow spell of the machine falls on all of them. */
async function race<Runs extends Record<string, () => Promise<Timed>>>(
  contenders: Runs,
): Promise<{ [Name in keyof Runs]: Awaited<ReturnType<Runs[Name]>>[] }> {
  const results: Record<string, Timed[]> = {};
  for (const round of sequence(Number(values.rounds), 1)) {
    for (const [name, measure] of Object.entries(contenders)) {
      const timed = await measure();
      checkAnswer(name, timed.answer, name === 'ten' ? { ...expected, count: expected.count * 10 } : expected);
      console.error(`round ${round}, ${name}: ${timed.seconds.toFixed(2)} s`);
      (results[name] ??= []).push(timed);
    }
  }
  return results as never;
}

const lines: string[] = [];
function record(measure: string, figures: string, result: string, target: string, holds: boolean): void {
  lines.push(`| ${measure} | ${figures} | ${result} | ${target}${holds ? '' : ' (missed)'} |`);
  if (!holds) process.exitCode = 1;
}

const secondsOf = (runs: readonly Timed[]): number => median(runs.map(({ seconds }) => seconds));
const against = (ours: readonly Timed[], theirs: readonly Timed[]): string =>
  `${secondsOf(ours).toFixed(2)} s against ${secondsOf(theirs).toFixed(2)} s`;
/** The median of each round's own ratio. */
const ratio = (a: readonly Timed[], b: readonly Timed[]): number =>
  median(a.map(({ seconds }, round) => seconds / b[round]!.seconds));
const queries: Measured[] = [];

for (const [source, scene] of [
  ['local files', local],
  ['loopback HTTP', remote(0)],
] as const) {
  const runs = await race({
    tileframe: () => timeStatistics(site, [scene]),
    rasterio: () => timeRasterio(scene, threads),
    geotiff: () => timeGeotiff(peer, scene),
  });
  queries.push(...runs.tileframe);
  const [cost, gain] = [ratio(runs.tileframe, runs.rasterio), ratio(runs.geotiff, runs.tileframe)];
  record(
    `NDVI statistics, ${source}, against rasterio`,
    against(runs.tileframe, runs.rasterio),
    `${cost.toFixed(2)} times its time`,
    'at most 1.5',
    cost <= 1.5,
  );
  record(
    `NDVI statistics, ${source}, against geotiff.js`,
    against(runs.tileframe, runs.geotiff),
    `${gain.toFixed(1)} times faster`,
    'at least 4',
    gain >= 4,
  );
}

const { one, ten } = await race({
  one: () => timeStatistics(site, [remote(0)]),
  ten: () => timeStatistics(site, sequence(10).map(remote)),
});
const slowdown = ratio(ten, one);
record('Ten scenes against one, time', against(ten, one), `${slowdown.toFixed(1)} times`, 'at most 11', slowdown <= 11);
const [small, large] = [one, ten].map((runs) => median(runs.map(({ peakBytes }) => peakBytes))) as [number, number];
record(
  'Ten scenes against one, peak memory',
  `${formatBytes(large)} against ${formatBytes(small)}`,
  `${(large / small).toFixed(2)} times`,
  'at most 1.25',
  large <= 1.25 * small,
);

const fetched = await bytesForFirstPicture(site, bucket, remote(0));
record(
  'First NDVI picture',
  `${formatBytes(fetched)} of ${formatBytes(fileBytes)}`,
  `${((100 * fetched) / fileBytes).toFixed(1)}%`,
  'under 5%',
  fetched < 0.05 * fileBytes,
);

const stalls = [
  await longestWhileStreaming(site, sequence(3).map(remote)),
  ...[...queries, ...one, ...ten].map(({ longest }) => longest),
];
const [ownCode, withDrawing] = (['script', 'task'] as const).map((kind) =>
  Math.round(Math.max(...stalls.map((stall) => stall[kind]))),
) as [number, number];
record(
  "Longest main-thread task of the page's code",
  `${withDrawing} ms with the browser's own drawing`,
  `${ownCode} ms`,
  'at most 100 ms',
  ownCode <= 100,
);

const code = await bytesForFirstScreen(site);
record(
  'Code before the first screen',
  'JavaScript and WebAssembly, gzipped',
  formatBytes(code),
  'under 800 kB',
  code < 800_000,
);

const { product } = await withTab(peer.url, ({ browser }) => browser<{ product: string }>('Browser.getVersion'));
console.log(`\n${threads} cores of ${cpus()[0]!.model}; ${product}; ${rasterioVersion()}\n`);
console.log(['| Measure | Figures | Result | Target |', '| --- | --- | --- | --- |', ...lines].join('\n'));
bucket.close();
await Promise.all([site.close(), peer.close()]);
