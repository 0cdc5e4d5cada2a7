export function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const stop = (): void => {
      clearTimeout(timer);
      reject(signal.reason as Error);
    };
    const timer = setTimeout(() => {
      signal.removeEventListener('abort', stop);
      resolve();
    }, milliseconds);
    signal.addEventListener('abort', stop, { once: true });
  });
}

/** Resolves after pending messages have been handled, without the 4 ms that browsers add to nested timers. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

const BREATH_MILLISECONDS = 20;

/** Returns a checkpoint for long loops: it throws once cancelled, and now and then lets a cancellation arrive. */
export function createCheckpoint(signal: AbortSignal): () => Promise<void> {
  let last = performance.now();
  return async () => {
    if (performance.now() - last > BREATH_MILLISECONDS) {
      await nextTask();
      last = performance.now();
    }
    signal.throwIfAborted();
  };
}

export type Deferred<T> = { promise: Promise<T>; resolve: (value: T) => void; reject: (error: unknown) => void };

/** A promise settled from outside. Nobody need be waiting when it fails. */
export function defer<T = void>(): Deferred<T> {
  const deferred = {} as Deferred<T>;
  deferred.promise = new Promise((resolve, reject) => Object.assign(deferred, { resolve, reject }));
  deferred.promise.catch(() => {});
  return deferred;
}

export type LookAhead<T> = Readonly<{
  items: number;
  weight?: number;
  weigh?: (item: T) => number;
  slowStart?: boolean;
}>;

/**
 * Maps a stream in order while working ahead of the consumer, by at most `items` items and, beyond two items, `weight`.
 * With `slowStart` it gets ahead only as results are taken. A result is yielded as soon as it is ready, even while the source is slow to give the next item.
 */
export async function* mapAhead<T, U>(
  source: AsyncIterable<T> | Iterable<T>,
  work: (item: T) => Promise<U>,
  { items, weight = Infinity, weigh = () => 0, slowStart = false }: LookAhead<T>,
): AsyncGenerator<U> {
  const started: { result: Promise<U>; weight: number }[] = [];
  let load = 0;
  let changed = defer();
  const state = { drained: false, abandoned: false };
  const announce = (): void => {
    changed.resolve();
    changed = defer();
  };
  let allowed = slowStart ? 1 : items;
  const isFull = (): boolean => started.length + 1 > allowed || (started.length > 1 && load >= weight);

  const feeding = (async (): Promise<void> => {
    try {
      for await (const item of source) {
        if (state.abandoned) return;
        const entry = { result: work(item), weight: weigh(item) };
        entry.result.catch(() => {});
        started.push(entry);
        load += entry.weight;
        announce();
        while (isFull() && !state.abandoned) await changed.promise;
        if (state.abandoned) return;
      }
    } finally {
      state.drained = true;
      announce();
    }
  })();
  feeding.catch(() => {});

  try {
    while (started.length > 0 || !state.drained) {
      const first = started[0];
      if (!first) {
        await changed.promise;
        continue;
      }
      yield await first.result;
      started.shift();
      allowed = Math.min(items, allowed + 0.25);
      load -= first.weight;
      announce();
    }
    await feeding;
  } finally {
    state.abandoned = true;
    announce();
  }
}
