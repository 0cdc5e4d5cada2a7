import { once } from 'node:events';
import { createServer } from 'node:http';

/** An HTTP server on loopback that records each request's `url` and `headers`. `answer` gives `{ status, headers, body }`. */
export async function listen(answer) {
  const requests = [];
  const server = createServer((incoming, response) => {
    const { method, headers } = incoming;
    const request = { method, headers, url: new URL(`http://${headers.host}${incoming.url}`) };
    requests.push(request);
    const { status = 200, headers: said = {}, body = '' } = answer(request);
    const bytes = Buffer.from(body instanceof Uint8Array || typeof body === 'string' ? body : JSON.stringify(body));
    response.writeHead(status, { 'content-length': bytes.length, ...said }).end(bytes);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  return { requests, host, origin: `http://${host}`, close: () => server.close().closeAllConnections() };
}

/** The names directly inside a folder, with a slash after those of folders. */
export function namesIn(files, folder) {
  const inside = Object.keys(files).filter((key) => key.startsWith(folder));
  return [...new Set(inside.map((key) => /^[^/]*\/?/.exec(key.slice(folder.length))[0]))];
}
