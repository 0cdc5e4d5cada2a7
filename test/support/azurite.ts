import { spawn } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';

export const AZURE_ACCOUNT = 'testaccount';
export const AZURE_KEY = Buffer.from('a key for these tests only').toString('base64');

/** An account SAS, by the recipe for a version other than the one that the product signs with. */
export function sasFor(permissions, expiry = '2999-01-01T00:00:00Z') {
  const fields = { sp: permissions, ss: 'b', srt: 'sco', se: expiry, sv: '2018-03-28' };
  const signed = [AZURE_ACCOUNT, permissions, 'b', 'sco', '', expiry, '', '', fields.sv, ''].join('\n');
  const sig = createHmac('sha256', Buffer.from(AZURE_KEY, 'base64')).update(signed).digest('base64');
  return String(new URLSearchParams({ ...fields, sig }));
}

/** Azurite on loopback, with a private container called `scenes`. */
export async function serveAzure(files) {
  const main = createRequire(import.meta.url).resolve('azurite/dist/src/blob/main.js');
  const flags = '--blobHost 127.0.0.1 --blobPort 0 --inMemoryPersistence --silent --disableTelemetry'.split(' ');
  const child = spawn(process.execPath, [main, ...flags], {
    cwd: tmpdir(),
    env: { AZURITE_ACCOUNTS: `${AZURE_ACCOUNT}:${AZURE_KEY}` },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const close = () => void child.kill('SIGKILL');
  const origin = await new Promise<string>((resolve, reject) => {
    child.on('exit', () => reject(new Error('Azurite did not start')));
    child.stdout.on('data', (text) => {
      const [, address] = /listens on (\S+)/.exec(text) ?? [];
      if (address) resolve(address);
    });
  });
  const endpoint = `${origin}/${AZURE_ACCOUNT}`;
  const put = async (path, options) => {
    const response = await fetch(`${endpoint}/${path}${sasFor('rwc')}`, { method: 'PUT', ...options });
    if (!response.ok) throw (close(), new Error(await response.text()));
  };
  await put('scenes?restype=container&');
  for (const [key, body] of Object.entries(files)) {
    const path = key.split('/').map(encodeURIComponent).join('/');
    await put(`scenes/${path}?`, { body, headers: { 'x-ms-blob-type': 'BlockBlob' } });
  }
  return { endpoint, close };
}
