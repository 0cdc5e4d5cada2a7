// The two forms of a link's fragment: `#sql=<script>`, written by hand, and `#v1=<gzipped JSON in base64url>`.

import { gzipSync, Gunzip, strFromU8, strToU8 } from 'fflate';
import * as v from 'valibot';
import { redactSecrets } from '../io/secrets.ts';
import { concatenate } from '../io/source.ts';
import { queryError, TileframeError } from '../util/errors.ts';
import { LinkState } from './state.ts';

const VERSION = 1;
const LARGEST_STATE_BYTES = 4 * 2 ** 20;
const INFLATE_STEP = 1024;

function toBase64Url(bytes: Uint8Array): string {
  return btoa(strFromU8(bytes, true)).replaceAll('+', '-').replaceAll('/', '_').replace(/=+$/, '');
}

/** Secrets are left out of every text in it, since a column's name may quote the script. */
export function encodeFragment(state: LinkState): string {
  const json = JSON.stringify(state, (_, value: unknown) => (typeof value === 'string' ? redactSecrets(value) : value));
  return `#v${VERSION}=${toBase64Url(gzipSync(strToU8(json), { level: 9, mtime: 0 }))}`;
}

function decompress(bytes: Uint8Array): Uint8Array {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const stream = new Gunzip((chunk) => {
    if ((size += chunk.length) > LARGEST_STATE_BYTES)
      throw queryError(`This link holds more than ${LARGEST_STATE_BYTES / 2 ** 20} MB. Ask for the script as a file.`);
    chunks.push(chunk);
  });
  for (let at = 0; at < bytes.length; at += INFLATE_STEP)
    stream.push(bytes.subarray(at, at + INFLATE_STEP), at + INFLATE_STEP >= bytes.length);
  const json = concatenate(chunks);
  // fflate does not check gzip's last eight bytes, the CRC and length, so compare them with those of a fresh copy.
  if (String(gzipSync(json, { level: 0 }).subarray(-8)) !== String(bytes.subarray(-8)))
    throw new Error('wrong checksum');
  return json;
}

/** The escapes of printable ASCII, of white space, and of one character of UTF-8. */
const SURE_ESCAPE =
  /%[2-7][\da-f]|%0[9ad]|%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](%[89ab][\da-f]){2}|%f[0-4](%[89ab][\da-f]){3}/gi;

function tryDecoding(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** A script written by hand may hold a bare %, as in LIKE '%v07%'. */
function decodePercents(text: string): string {
  return tryDecoding(text) ?? text.replace(SURE_ESCAPE, (escape) => tryDecoding(escape) ?? escape);
}

/** Null for a fragment that is not one of ours. */
export function decodeFragment(fragment: string): LinkState | null {
  if (fragment.startsWith('#sql=')) return { script: decodePercents(fragment.slice('#sql='.length)), layers: [] };
  const [, version, data] = /^#v(\d+)=(.*)$/s.exec(fragment) ?? [];
  if (version === undefined) return null;
  if (Number(version) > VERSION)
    throw queryError('This link was made by a newer Tileframe. Open it there, or update this one.');
  try {
    const bytes = strToU8(atob(data!.replaceAll('-', '+').replaceAll('_', '/')), true);
    return v.parse(LinkState, JSON.parse(strFromU8(decompress(bytes))));
  } catch (error) {
    if (error instanceof TileframeError) throw error;
    throw queryError('This link is damaged or cut short. Ask for it again, and copy the whole of it.');
  }
}
