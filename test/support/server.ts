import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';

/**
 * A file server on loopback. `files` maps paths (query included, no leading slash) to content and may be changed later.
 * `quirks`, or a function from the request to them, sets how it departs from a well-behaved bucket:
 *
 * - `range`: 'ignored' (200, whole file), 'sliced' (200, the slice) or 'strict' (416 for a range that overruns)
 * - `longest`: the most bytes in one 206
 * - `shift`: bytes by which a 206 starts before the range asked for
 * - `hidden`: lower-case names of headers to leave out, as CORS or a proxy would
 * - `headers`: headers to add
 * - `gzip`: compress the body, asked or not
 * - `status`: answer with this and no file
 * - `dropAfter`, `stallAfter`: bytes of body after which to break the connection or go silent
 * - `silent`: never answer
 */
export async function serve(files, quirks = {}) {
  /** Each has `index`, `path`, `range`, `headers`, the client's `port`, and `closed`, which resolves when its response or socket ends. */
  const requests = [];
  const server = createServer((incoming, response) => {
    const { url, headers, socket } = incoming;
    const closed = new Promise((resolve) => response.on('close', resolve));
    const request = {
      index: requests.length,
      path: url.slice(1),
      range: headers.range,
      headers,
      port: socket.remotePort,
      closed,
    };
    requests.push(request);
    const chosen = (typeof quirks === 'function' ? quirks(request) : quirks) ?? {};
    if (!chosen.silent) send(response, answer(files[request.path], request.range, chosen), chosen);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    requests,
    url: (path) => `http://127.0.0.1:${server.address().port}/${path}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

function answer(content, range, quirks) {
  if (quirks.status || content === undefined) return { status: quirks.status ?? 404, body: Buffer.from('<Error/>') };
  const file = Buffer.from(content);
  const headers = { etag: `"${createHash('md5').update(file).digest('hex')}"` };
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(range) ?? [];
  if (!first || quirks.range === 'ignored') return { status: 200, headers, body: file };

  if (Number(first) >= file.length || (quirks.range === 'strict' && Number(last) >= file.length)) {
    return { status: 416, headers: { 'content-range': `bytes */${file.length}` }, body: Buffer.alloc(0) };
  }
  const start = Math.max(0, Number(first) - (quirks.shift ?? 0));
  const body = file.subarray(start, last ? Number(last) + 1 : undefined).subarray(0, quirks.longest);
  if (quirks.range === 'sliced') return { status: 200, headers, body };
  headers['content-range'] = `bytes ${start}-${start + body.length - 1}/${file.length}`;
  return { status: 206, headers, body };
}

function send(response, { status, headers, body: plain }, quirks) {
  const body = quirks.gzip ? gzipSync(plain) : plain;
  const all = {
    ...headers,
    ...(quirks.gzip && { 'content-encoding': 'gzip' }),
    'content-length': body.length,
    'access-control-allow-origin': '*',
    ...quirks.headers,
  };
  for (const name of quirks.hidden ?? []) delete all[name];
  response.writeHead(status, all).flushHeaders();
  const cut = quirks.dropAfter ?? quirks.stallAfter ?? Infinity;
  if (cut >= body.length) return void response.end(body);
  response.write(body.subarray(0, cut));
  // Without the pause, a client that learns of the break first throws away the bytes it has not yet read.
  if (quirks.dropAfter !== undefined) setTimeout(() => response.destroy(), 20);
}
