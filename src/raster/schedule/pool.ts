import { proxy } from 'comlink';
import { LRUCache } from 'lru-cache';
import { HostLimit, PRIORITY } from '../../io/host-limit.ts';
import { defer, type Deferred } from '../../util/async.ts';
import { TileframeError, unwrap } from '../../util/errors.ts';
import { imagesOf } from '../cells.ts';
import { CACHE_BYTES } from '../worker/block-cache.ts';
import type { Delivery, Order, PixelWorker, Usage } from '../worker/pixel-worker.ts';

export type WorkerHandle = Readonly<{ worker: PixelWorker; terminate(): void }>;

/** Starts a pixel thread. `onCrash` is called if the thread dies by itself. */
export type SpawnWorker = (onCrash: (reason: string) => void) => WorkerHandle;

/** A piece of a file that a task reads, and its decoded size. The worker that has it in its cache gets the task. */
export type Territory = Readonly<{ key: string; bytes: number }>;

export type Task = Order &
  Readonly<{
    territories: readonly Territory[];
    signal: AbortSignal;
    onUsage: (usage: Usage) => void;
  }>;

type Ticket = Task & { id: number; done: Deferred<Delivery> };

type Seat = { handle?: WorkerHandle; running: Set<Ticket>; cached: LRUCache<string, true> };

/** While one task waits for bytes, the other computes. Urgent tasks get places of their own, so they never queue behind a scan. */
const TASKS_PER_WORKER = { ordinary: 2, urgent: 4 };
const USAGE_POLL_MILLISECONDS = 200;

/** Someone is looking at the screen for it. */
function isUrgent({ priority }: Task): boolean {
  return priority > PRIORITY.query;
}

function crashMessage({ jobs }: Task, reason: string): string {
  const names = new Set(
    jobs.flatMap(({ outputs }) => outputs.flatMap(({ cells }) => imagesOf(cells))).map(({ location }) => location.name),
  );
  const work = names.size > 0 ? ` while it was reading ${[...names].slice(0, 4).join(', ')}` : '';
  return `A worker stopped (${reason})${work}. Run the query again; if it is short of memory, use smaller tiles.`;
}

/** Hands tasks to pixel threads, which start on first need. */
export class WorkerPool {
  /** Shared by the pixel threads and the thread that owns the pool. */
  readonly hosts = new HostLimit();
  private readonly seats: Seat[];
  private readonly spawn: SpawnWorker;
  private queue: Ticket[] = [];
  private lastId = 0;

  constructor(spawn: SpawnWorker, size: number) {
    this.spawn = spawn;
    this.seats = Array.from({ length: size }, () => ({
      running: new Set(),
      cached: new LRUCache({ maxSize: CACHE_BYTES }),
    }));
  }

  get size(): number {
    return this.seats.length;
  }

  async run(task: Task): Promise<Delivery> {
    task.signal.throwIfAborted();
    const ticket: Ticket = { ...task, id: ++this.lastId, done: defer() };
    const cancel = (): void => {
      this.queue = this.queue.filter((queued) => queued !== ticket);
      void this.seats.find(({ running }) => running.has(ticket))?.handle?.worker.cancel(ticket.id);
      ticket.done.reject(task.signal.reason);
    };
    task.signal.addEventListener('abort', cancel);
    this.queue.splice(this.queue.findLastIndex(({ priority }) => priority >= task.priority) + 1, 0, ticket);
    this.dispatch();
    return ticket.done.promise.finally(() => task.signal.removeEventListener('abort', cancel));
  }

  /** Starts the threads now, so that the first query does not wait for them. */
  warmUp(): void {
    for (const seat of this.seats) this.handleOf(seat);
  }

  close(): void {
    for (const seat of this.seats) this.retire(seat, 'the engine was closed');
  }

  /** The seat that holds one of these, if any does. */
  homeOf(territories: readonly Territory[]): object | undefined {
    return this.seats.find(({ cached }) => territories.some(({ key }) => cached.has(key)));
  }

  private dispatch(): void {
    const hasRoom = ({ running }: Seat, urgent: boolean): boolean =>
      [...running].filter((other) => isUrgent(other) === urgent).length <
      TASKS_PER_WORKER[urgent ? 'urgent' : 'ordinary'];
    // Work on cached blocks goes first, before new work pushes them out.
    for (const cachedOnly of [true, false]) {
      this.queue = this.queue.filter((ticket) => {
        const open = this.seats.filter((seat) => hasRoom(seat, isUrgent(ticket)));
        const home = open.length > 0 ? this.homeOf(ticket.territories) : undefined;
        const seat =
          home || cachedOnly
            ? open.find((each) => each === home)
            : open.sort((a, b) => a.running.size - b.running.size)[0];
        if (seat) void this.start(seat, ticket);
        return !seat;
      });
    }
  }

  private handleOf(seat: Seat): WorkerHandle {
    if (seat.handle) return seat.handle;
    const { worker, terminate } = this.spawn((reason) => {
      if (seat.handle?.worker !== worker) return;
      this.retire(seat, reason);
      this.dispatch();
    });
    const permits = this.hosts.join();
    void worker.connect(proxy(permits));
    return (seat.handle = { worker, terminate: () => (terminate(), permits.releaseAll()) });
  }

  private async start(seat: Seat, ticket: Ticket): Promise<void> {
    seat.running.add(ticket);
    for (const { key, bytes } of ticket.territories)
      seat.cached.set(key, true, { size: Math.min(CACHE_BYTES, Math.ceil(bytes)) || 1 });
    const { worker } = this.handleOf(seat);
    const poll = setInterval(() => void worker.takeUsage(ticket.id).then(ticket.onUsage), USAGE_POLL_MILLISECONDS);
    const stopPolling = (): void => clearInterval(poll);
    ticket.done.promise.then(stopPolling, stopPolling);
    try {
      const { id, jobs, priority, tolerated } = ticket;
      const { outcome, usage, isBroken } = await worker.run(id, { jobs, priority, tolerated });
      ticket.onUsage(usage);
      if (isBroken) this.retire(seat, 'it probably ran out of memory');
      ticket.done.resolve(unwrap(outcome));
    } catch (error) {
      ticket.done.reject(error);
    }
    seat.running.delete(ticket);
    this.dispatch();
  }

  /** Ends a thread and fails its tasks. The seat gets a new thread when it is next needed. */
  private retire(seat: Seat, reason: string): void {
    seat.handle?.terminate();
    seat.handle = undefined;
    seat.cached.clear();
    for (const ticket of seat.running)
      ticket.done.reject(new TileframeError({ kind: 'internal', message: crashMessage(ticket, reason) }));
    seat.running.clear();
  }
}
