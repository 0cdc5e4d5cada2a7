// A batch can name thousands of files. Opened together, they would use up file handles, sockets and memory.

import { getOrCreate } from '../util/collections.ts';

const FILES_AT_ONCE = 8;

/** For each run, the last call in each lane. A call starts when the one before it in its lane has ended. */
const runs = new WeakMap<AbortSignal, { lanes: Promise<unknown>[]; calls: number }>();

export function openInTurn<T>(signal: AbortSignal, open: () => T | Promise<T>): Promise<T> {
  const run = getOrCreate(runs, signal, () => ({ lanes: [], calls: 0 }));
  const lane = run.calls++ % FILES_AT_ONCE;
  const result = Promise.resolve(run.lanes[lane]).then(() => (signal.throwIfAborted(), open()));
  const forget = (): void => {};
  run.lanes[lane] = result.then(forget, forget);
  return result;
}
