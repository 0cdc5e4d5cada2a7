import { LRUCache } from 'lru-cache';
import { cellCount, cutWindow, type PixelWindow } from '../../geo/window.ts';
import { defer, nextTask, type Deferred } from '../../util/async.ts';
import { getOrCreate } from '../../util/collections.ts';
import { queryError } from '../../util/errors.ts';
import { formatCount } from '../../util/format.ts';
import { cellsKey, type Cells } from '../cells.ts';
import { joinParts, type Reduced, type Reducer, type ReducerName } from '../reducers.ts';
import type { Summary } from '../summary.ts';
import { exactView } from '../view.ts';
import type { Usage } from '../worker/pixel-worker.ts';
import { chunkLayout } from './chunks.ts';
import { packTasks, type Piece } from './pack-tasks.ts';
import type { WorkerPool } from './pool.ts';

export const MOST_CELLS_IN_MEMORY = 2 ** 28;

export function checkCellsInMemory(count: number): void {
  if (count <= MOST_CELLS_IN_MEMORY) return;
  throw queryError(
    `One value cannot hold ${formatCount(count)} cells; the limit is ${formatCount(MOST_CELLS_IN_MEMORY)}. Use smaller tiles.`,
  );
}

type Request = Piece & Readonly<{ reducer: Reducer; done: Deferred<Reduced> }>;

/**
 * One query's access to cells, always at full resolution. Functions ask tile by tile; whatever has been asked by the
 * end of the current task is regrouped by file block and sent to the workers together.
 */
export class PixelReader {
  private waiting: Request[] = [];
  private readonly summaries = new LRUCache<string, Promise<Summary>>({ maxSize: 50_000, sizeCalculation: () => 1 });
  private readonly unfinished = new Map<PixelWindow, number>();
  private readonly pool: WorkerPool;
  private readonly signal: AbortSignal;
  private readonly onUsage: (usage: Usage) => void;

  constructor(pool: WorkerPool, signal: AbortSignal, onUsage: (usage: Usage) => void) {
    this.pool = pool;
    this.signal = signal;
    this.onUsage = onUsage;
  }

  get workers(): number {
    return this.pool.size;
  }

  /** Tiles whose cells have been asked for and have not come yet. The tiles of a row share one window. */
  get unfinishedTiles(): number {
    return this.unfinished.size;
  }

  /** Remembered, because one tile's minimum, maximum and mean are often asked for apart. */
  summarize(cells: Cells, window: PixelWindow): Promise<Summary> {
    return getOrCreate(this.summaries, cellsKey(cells, window), () => this.reduce(cells, window, { name: 'summary' }));
  }

  async reduce<Name extends ReducerName>(
    cells: Cells,
    window: PixelWindow,
    reducer: Reducer<Name> & { name: Name },
  ): Promise<Reduced<Name>> {
    if (reducer.name === 'values') checkCellsInMemory(cellCount(window));
    if (this.waiting.length === 0) void nextTask().then(() => this.flush());
    const parts = [...cutWindow(window, chunkLayout(cells))].map(async (piece) => {
      const done = defer<Reduced>();
      this.waiting.push({ cells, window: piece, reducer: reducer as Reducer, done });
      return { window: piece, result: (await done.promise) as Reduced<Name> };
    });
    this.unfinished.set(window, (this.unfinished.get(window) ?? 0) + 1);
    try {
      return joinParts(reducer.name, await Promise.all(parts), window);
    } finally {
      const left = this.unfinished.get(window)! - 1;
      if (left > 0) this.unfinished.set(window, left);
      else this.unfinished.delete(window);
    }
  }

  private flush(): void {
    const tasks = packTasks(this.waiting, (territories) => this.pool.homeOf(territories));
    this.waiting = [];
    for (const { jobs: requests, territories } of tasks) {
      const jobs = requests.map((job) => ({
        view: exactView(job[0]!.window),
        outputs: job.map(({ cells, reducer }) => ({ cells, reducer })),
      }));
      this.pool.run({ jobs, territories, urgent: false, signal: this.signal, onUsage: this.onUsage }).then(
        (results) => requests.forEach((job, i) => job.forEach(({ done }, j) => done.resolve(results[i]![j]!))),
        (error: unknown) => requests.flat().forEach(({ done }) => done.reject(error)),
      );
    }
  }
}
