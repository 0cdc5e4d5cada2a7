import { Access, type Sources } from './io/access.ts';
import { withMeter, type OpenSource } from './io/source.ts';
import { createRasterOpener } from './raster-opener.ts';
import { PixelReader } from './raster/schedule/pixel-reader.ts';
import type { WorkerPool } from './raster/schedule/pool.ts';
import { noUsage, type Usage } from './raster/worker/pixel-worker.ts';
import type { QueryContext } from './tables/context.ts';
import { createCheckpoint } from './util/async.ts';
import { getOrCreate } from './util/collections.ts';
import type { Progress } from './util/progress.ts';

export type RunOptions = Readonly<{ signal?: AbortSignal; onNotice?: (message: string) => void }>;

const SHARE_BEFORE_ESTIMATING = 0.02;

/** One run of a script: what it may reach, what it has cost, and what it has had to say. */
export class Run {
  readonly context: QueryContext;
  readonly notices = new Set<string>();
  /** The files that `on_error => 'skip'` left out. */
  readonly skipped = new Set<string>();
  private readonly controller = new AbortController();
  private readonly usage = noUsage();
  private readonly started = performance.now();

  constructor(sources: Sources, pool: WorkerPool, options: RunOptions) {
    const signal = options.signal ? AbortSignal.any([options.signal, this.controller.signal]) : this.controller.signal;
    const addUsage = ({ bytes = 0, requests = 0, blocksDecoded = 0 }: Partial<Usage>): void => {
      this.usage.bytes += bytes;
      this.usage.requests += requests;
      this.usage.blocksDecoded += blocksDecoded;
    };
    const notice = (message: string): void => {
      if (this.notices.size < this.notices.add(message).size) options.onNotice?.(message);
    };
    const openSource: OpenSource = (location) =>
      withMeter(
        sources.openSource(location),
        (bytes) => addUsage({ bytes }),
        () => addUsage({ requests: 1 }),
      );
    const access = new Access({ ...sources, openSource }, signal);
    const done = new Map<string, Promise<unknown>>();

    this.context = {
      signal,
      access,
      pixels: new PixelReader(pool, signal, addUsage),
      counts: { scenes: 0, scenesOpened: 0, tiles: 0, tilesGiven: 0 },
      notice,
      skip: (uri, reason) => (this.skipped.add(uri), notice(`Skipped: ${reason}`)),
      checkpoint: createCheckpoint(signal),
      ...createRasterOpener(access, signal, notice),
      once: <T>(key: string, work: () => Promise<T>) => getOrCreate(done, key, work) as Promise<T>,
      frugal: false,
    };
  }

  progress(): Progress {
    const { counts, pixels } = this.context;
    const tilesTotal = Math.round((counts.tiles * counts.scenes) / Math.max(1, counts.scenesOpened));
    const tilesDone = Math.max(0, counts.tilesGiven - pixels.unfinishedTiles);
    const seconds = (performance.now() - this.started) / 1000;
    const share = tilesDone / tilesTotal;
    return {
      ...this.usage,
      tilesDone,
      tilesTotal,
      seconds,
      secondsLeft: share > SHARE_BEFORE_ESTIMATING ? seconds / share - seconds : null,
    };
  }

  /** Stops whatever was started ahead of need. */
  end(): void {
    this.controller.abort();
  }
}
