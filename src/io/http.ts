// Range reading over HTTP. It never needs the file's size, because buckets hide Content-Range from pages.

import { sleep } from '../util/async.ts';
import { sourceError, TileframeError } from '../util/errors.ts';
import { networkFailure, statusFailure } from './http-errors.ts';
import { pump } from './pump.ts';
import type { ByteRange, ByteSink, ByteSource, Location, LocationOf } from './source.ts';

export const httpTiming = { firstRetryMilliseconds: 150, longestRetryMilliseconds: 30_000, stallMilliseconds: 20_000 };

/** Tries in a row that bring no bytes. A refused connection or a CORS fault seldom heals, so it gets fewer. */
const MOST_TRIES = { busy: 7, unreachable: 3 };
const PASSING_STATUSES = new Set([408, 429, 500, 502, 503, 504]);

type Setback = { error: TileframeError; tries: number; waitMilliseconds?: number };

/** What is left of a range. It shrinks as bytes arrive, so a new try resumes where the last one broke off. */
type Remainder = { offset: number; length: number; openEnded: boolean };

function rangeHeader({ offset, length, openEnded }: Remainder): Record<string, string> {
  if (offset === 0 && length === Infinity) return {};
  return { range: `bytes=${offset}-${openEnded || length === Infinity ? '' : offset + length - 1}` };
}

function versionOf({ headers }: Response): string | undefined {
  const tag = headers.get('etag');
  return tag && !tag.startsWith('W/') ? tag : (headers.get('last-modified') ?? undefined);
}

function retryAfter({ headers }: Response): number | undefined {
  const text = headers.get('retry-after');
  if (!text) return undefined;
  return (/^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now()) || undefined;
}

class HttpSource implements ByteSource {
  location: LocationOf<'http'>;

  constructor(location: LocationOf<'http'>) {
    this.location = location;
  }

  async stream(range: ByteRange, sink: ByteSink, signal: AbortSignal): Promise<void> {
    const left: Remainder = { ...range, openEnded: false };
    for (let tries = 1; left.length > 0; tries++) {
      const before = left.offset;
      const setback = await this.attempt(left, sink, signal);
      if (!setback) return;
      if (left.offset > before) tries = 0;
      if (tries >= setback.tries) throw setback.error;
      const backOff = httpTiming.firstRetryMilliseconds * 2 ** (tries - 1) * (1 + Math.random() / 2);
      await sleep(Math.min(setback.waitMilliseconds ?? backOff, httpTiming.longestRetryMilliseconds), signal);
    }
  }

  private async attempt(left: Remainder, sink: ByteSink, signal: AbortSignal): Promise<Setback | undefined> {
    signal.throwIfAborted();
    const request = new AbortController();
    const abort = (): void => request.abort();
    signal.addEventListener('abort', abort);
    let heard = performance.now();
    const watchdog = setInterval(() => {
      if (performance.now() - heard > httpTiming.stallMilliseconds) abort();
    }, httpTiming.stallMilliseconds / 4);

    let answered = false;
    try {
      // Chrome's cache makes the ranges of one file wait for each other.
      const options = { headers: rangeHeader(left), cache: 'no-store', signal: request.signal } as const;
      const response = await fetch(this.location.url, options);
      answered = true;
      if (response.ok) return await this.receive(response, left, (chunk) => ((heard = performance.now()), sink(chunk)));

      await response.body?.cancel();
      const error = statusFailure(this.location.name, response.status);
      if (response.status === 416) {
        // Some servers refuse a range that merely runs past the end. Refused open-ended too, it starts past the end.
        if (left.openEnded) return undefined;
        left.openEnded = true;
        return { error, tries: Infinity, waitMilliseconds: 0 };
      }
      if (!PASSING_STATUSES.has(response.status)) throw error;
      return { error, tries: MOST_TRIES.busy, waitMilliseconds: retryAfter(response) };
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof TileframeError) throw error;
      const stage = request.signal.aborted ? 'stalled' : answered ? 'dropped' : 'unreachable';
      return { error: networkFailure(this.location, stage, error), tries: MOST_TRIES.unreachable };
    } finally {
      clearInterval(watchdog);
      signal.removeEventListener('abort', abort);
    }
  }

  private async receive(response: Response, left: Remainder, sink: ByteSink): Promise<undefined> {
    const version = versionOf(response);
    if (version && this.location.version && version !== this.location.version) {
      await response.body?.cancel();
      throw sourceError(this.location.name, 'was replaced on the server while it was being read. Run the query again.');
    }
    // A 200 is the whole file from most servers but only the slice from some CDNs. Its length tells which.
    const length = Number(response.headers.get('content-length') ?? Infinity);
    const whole = response.status === 200 && (this.location.ignoresRange === true || length > left.length);
    this.location = { ...this.location, version: this.location.version ?? version, ignoresRange: whole };

    let skip = whole || (response.status === 200 && left.length === Infinity) ? left.offset : 0;
    // An answer of just the right length is read to its end, which keeps the connection for the next request.
    const exact = length <= skip + left.length;
    if (!response.body) return undefined;
    await pump(response.body, (chunk) => {
      const wanted = chunk.subarray(skip, skip + left.length);
      skip = Math.max(0, skip - chunk.length);
      left.offset += wanted.length;
      left.length -= wanted.length;
      sink(wanted);
      return exact || left.length > 0;
    });
    return undefined;
  }
}

export function openHttp(location: Extract<Location, { kind: 'http' }>): ByteSource {
  return new HttpSource(location);
}
