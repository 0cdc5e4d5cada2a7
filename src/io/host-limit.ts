// At most six requests to a host, over all threads. A browser would queue the rest too, but in no useful order.

import { defer, type Deferred } from '../util/async.ts';
import { getOrCreate } from '../util/collections.ts';
import { hostOf, type ByteSource, type Location } from './source.ts';

/** Who is waiting for the bytes. The higher goes first. */
export const PRIORITY = { query: 0, table: 1, map: 2 } as const;

export type Priority = (typeof PRIORITY)[keyof typeof PRIORITY];

/** One thread's way to the limit. It may be a Comlink proxy, so requests go by number. */
export type Permits = Readonly<{
  acquire(request: number, host: string, priority: Priority): Promise<void>;
  /** Ends a request, whether it was running or still waiting. */
  release(request: number): Promise<void>;
}>;

const MOST_REQUESTS = 6;

type Request = Readonly<{ host: Host; priority: Priority; granted: Deferred<void> }>;

type Host = { waiting: Request[]; running: Set<Request>; isOnScreen: boolean };

function admit(host: Host): void {
  for (let next = host.waiting[0]; next; next = host.waiting[0]) {
    // A query's ranges are long, so it leaves one place free on a host that the screen reads too.
    const places = MOST_REQUESTS - Number(host.isOnScreen && next.priority === PRIORITY.query);
    if (host.running.size >= places) return;
    host.running.add(host.waiting.shift()!);
    next.granted.resolve();
  }
}

export class HostLimit {
  private readonly hosts = new Map<string, Host>();

  /** `releaseAll` is for a thread that has died. */
  join(): Permits & { releaseAll(): void } {
    const requests = new Map<number, Request>();
    const release = async (id: number): Promise<void> => {
      const request = requests.get(id);
      if (!request) return;
      requests.delete(id);
      const { host } = request;
      if (!host.running.delete(request)) host.waiting.splice(host.waiting.indexOf(request), 1);
      request.granted.resolve();
      admit(host);
    };
    return {
      acquire: (id, name, priority) => {
        const host = getOrCreate(this.hosts, name, () => ({
          waiting: [],
          running: new Set<Request>(),
          isOnScreen: false,
        }));
        const request = { host, priority, granted: defer() };
        requests.set(id, request);
        host.isOnScreen ||= priority > PRIORITY.query;
        host.waiting.splice(host.waiting.findLastIndex((other) => other.priority >= priority) + 1, 0, request);
        admit(host);
        return request.granted.promise;
      },
      release,
      releaseAll: () => requests.forEach((_, id) => void release(id)),
    };
  }
}

let lastRequest = 0;

export function withPermits(source: ByteSource, permits: Permits, priority: Priority): ByteSource {
  const host = hostOf(source.location);
  if (host === undefined) return source;
  return {
    ...source,
    get location(): Location {
      return source.location;
    },
    async stream(range, sink, signal) {
      signal.throwIfAborted();
      const request = ++lastRequest;
      const release = (): void => void permits.release(request);
      signal.addEventListener('abort', release);
      try {
        await permits.acquire(request, host, priority);
        signal.throwIfAborted();
        await source.stream(range, sink, signal);
      } finally {
        signal.removeEventListener('abort', release);
        release();
      }
    },
  };
}
