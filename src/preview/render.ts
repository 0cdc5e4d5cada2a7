import type { Priority } from '../io/host-limit.ts';
import { imagesOf, type Cells } from '../raster/cells.ts';
import type { Reduced, Reducer, ReducerName } from '../raster/reducers.ts';
import type { WorkerPool } from '../raster/schedule/pool.ts';
import type { View } from '../raster/view.ts';

/** Computes a view for the screen, ahead of any query's work. */
export type Render = <Name extends ReducerName>(
  cells: Cells,
  view: View,
  reducer: Reducer<Name> & { name: Name },
) => Promise<Reduced<Name>>;

export function renderOn(pool: WorkerPool, signal: AbortSignal, priority: Priority): Render {
  return async (cells, view, reducer) => {
    // Neighbouring pictures share overview blocks, so all those of a file go to one worker, which fetches each once.
    const territories = imagesOf(cells).map(({ id }) => ({ key: `preview ${id}`, bytes: 1 }));
    const jobs = [{ view, outputs: [{ cells, reducer: reducer as Reducer }] }];
    const { results } = await pool.run({ jobs, territories, priority, signal, onUsage: () => {} });
    return results[0]![0] as never;
  };
}
