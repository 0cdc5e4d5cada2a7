import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import S3rver from '@20minutes/s3rver';
import Account from '@20minutes/s3rver/lib/models/account.js';

export const S3_KEYS = { accessKeyId: 'TESTKEYID', secretAccessKey: 'very/secret+key' };

const CORS = `<CORSConfiguration><CORSRule>
  <AllowedOrigin>*</AllowedOrigin><AllowedMethod>GET</AllowedMethod><AllowedHeader>*</AllowedHeader>
</CORSRule></CORSConfiguration>`;

/** s3rver on loopback, with a bucket called `scenes`. It checks signatures, but on its own it lets unsigned requests in. */
export async function serveS3(files) {
  const directory = mkdtempSync(join(tmpdir(), 'tileframe-s3-'));
  Account.DUMMY_ACCOUNT.createKeyPair(S3_KEYS.accessKeyId, S3_KEYS.secretAccessKey);
  const configureBuckets = [{ name: 'scenes', configs: [CORS] }];
  const server = new S3rver({ address: '127.0.0.1', port: 0, silent: true, directory, configureBuckets });
  const requests = [];
  server.middleware.unshift((context, next) => {
    if (context.method !== 'GET') return next();
    requests.push({ url: context.url, headers: context.headers });
    if (context.get('authorization')) return next();
    context.set('access-control-allow-origin', '*');
    return Object.assign(context, { status: 403, body: '<Error><Code>AccessDenied</Code></Error>' });
  });
  const endpoint = `http://127.0.0.1:${(await server.run()).port}`;
  for (const [key, body] of Object.entries(files)) {
    const path = key.split('/').map(encodeURIComponent).join('/');
    await (await fetch(`${endpoint}/scenes/${path}`, { method: 'PUT', body })).text();
  }
  return {
    endpoint,
    requests,
    close() {
      server.httpServer.close().closeAllConnections();
      rmSync(directory, { recursive: true });
    },
  };
}
