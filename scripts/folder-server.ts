// A folder on loopback, served as a public bucket serves it: byte ranges, and CORS for any page.

import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, join } from 'node:path';
import { getOrCreate } from '../src/util/collections.ts';

export type FolderServer = {
  readonly url: string;
  /** Bytes asked for so far. */
  bytes: number;
  /** Requests that start at this byte or later are left unanswered. */
  holdFrom: number;
  openRequests: number;
  close(): void;
};

/** Only the last step of a path counts, so `a/red.tif` and `b/red.tif` are one file under two addresses. */
export async function serveFolder(folder: string): Promise<FolderServer> {
  // From memory, so that the server takes little of the cores that are being measured.
  const contents = new Map<string, Buffer>();
  const server = createServer((request, response) => {
    state.openRequests++;
    response.on('close', () => state.openRequests--);
    response.setHeader('access-control-allow-origin', '*');
    const path = join(folder, basename(new URL(request.url!, state.url).pathname));
    const file = statSync(path, { throwIfNoEntry: false });
    if (!file?.isFile()) return void response.writeHead(404).end();

    const [range, first = 0, last] = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range ?? '') ?? [];
    const [start, end] = [Number(first), Math.min(Number(last ?? Infinity), file.size - 1)];
    if (start > end) return void response.writeHead(416).end();
    if (start >= state.holdFrom) return;
    if (range) response.setHeader('content-range', `bytes ${start}-${end}/${file.size}`);
    response.writeHead(range ? 206 : 200, {
      'accept-ranges': 'bytes',
      'content-length': end - start + 1,
      'last-modified': file.mtime.toUTCString(),
    });
    if (request.method === 'HEAD') return void response.end();
    state.bytes += end - start + 1;
    response.end(getOrCreate(contents, path, () => readFileSync(path)).subarray(start, end + 1));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const state: FolderServer = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    bytes: 0,
    holdFrom: Infinity,
    openRequests: 0,
    close: () => server.close().closeAllConnections(),
  };
  return state;
}
