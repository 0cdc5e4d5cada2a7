import type { OpenSource } from '../../io/source.ts';
import { createCheckpoint } from '../../util/async.ts';
import { settle, type Outcome } from '../../util/errors.ts';
import { Scope } from '../../wasm/kernels.ts';
import type { Cells } from '../cells.ts';
import { planEvaluation } from '../evaluate/evaluate.ts';
import { startReducer, type Reduced, type Reducer } from '../reducers.ts';
import type { View } from '../view.ts';
import { BlockStore, type Usage } from './block-store.ts';

export type { Usage };

/** Everything wanted from one view. Its recipes are computed together, so that shared steps run once. */
export type Job = Readonly<{ view: View; outputs: readonly Readonly<{ cells: Cells; reducer: Reducer }>[] }>;

export type TaskReport = Readonly<{ outcome: Outcome<Reduced[][]>; usage: Usage }>;

/** What runs in each pixel thread. A task is a list of jobs on neighbouring blocks. */
export type PixelWorker = {
  run(task: number, jobs: readonly Job[]): Promise<TaskReport>;
  cancel(task: number): Promise<void>;
  /** What a task has cost since this was last asked. */
  takeUsage(task: number): Promise<Usage>;
};

export function noUsage(): Usage {
  return { bytes: 0, requests: 0, blocksDecoded: 0 };
}

function drain(usage: Usage = noUsage()): Usage {
  const taken = { ...usage };
  Object.assign(usage, noUsage());
  return taken;
}

function runJobs(jobs: readonly Job[], store: BlockStore, signal: AbortSignal, usage: Usage): Promise<Reduced[][]> {
  return Scope.run(async (taskScope) => {
    const evaluations = jobs.map(({ view, outputs }) =>
      planEvaluation(
        outputs.map(({ cells }) => cells),
        view,
      ),
    );
    const take = store.reserve(
      evaluations.flatMap(({ blocks }) => blocks),
      taskScope,
      signal,
      usage,
    );
    const checkpoint = createCheckpoint(signal);
    const results: Reduced[][] = [];
    for (const [index, { view, outputs }] of jobs.entries()) {
      await checkpoint();
      await Scope.run(async (scope) => {
        const accumulators = outputs.map(({ reducer }) => startReducer(reducer, view, scope));
        await evaluations[index]!.run(take, (output, cells, count) => accumulators[output]!.add(cells, count));
        results.push(accumulators.map((accumulator) => accumulator.finish()));
      });
    }
    return results;
  });
}

export function createPixelWorker(openSource: OpenSource): PixelWorker {
  const store = new BlockStore(openSource);
  const running = new Map<number, { controller: AbortController; usage: Usage }>();
  return {
    async run(task, jobs) {
      const [controller, usage] = [new AbortController(), noUsage()];
      running.set(task, { controller, usage });
      const outcome = await settle(() => runJobs(jobs, store, controller.signal, usage));
      running.delete(task);
      return { outcome, usage: drain(usage) };
    },
    cancel: async (task) => running.get(task)?.controller.abort(),
    takeUsage: async (task) => drain(running.get(task)?.usage),
  };
}
