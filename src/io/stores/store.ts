import { sourceError } from '../../util/errors.ts';
import type { StoreAddress } from '../address.ts';
import type { Credentials } from '../credentials.ts';
import type { Location } from '../source.ts';

/** Whole keys. Those of folders end with a slash. `next` asks for the next page. */
export type Page = Readonly<{ keys: readonly string[]; next?: string }>;

/** With `deep`, a page holds the files at any depth. A store that cannot do that gives its folders instead. */
export type PageRequest = Readonly<{ prefix: string; deep: boolean; token?: string }>;

/** One bucket, container or file server. */
export type Store = {
  /** Whether `page` heeds `deep`. */
  listsDeep: boolean;
  locate(key: string): Location | Promise<Location>;
  /** Holds at least the keys that start with the prefix. */
  page(request: PageRequest): Promise<Page>;
};

export type StoreContext = Readonly<{
  address: StoreAddress;
  /** For messages. */
  name: string;
  credentials: Credentials;
  parameters: ReadonlyMap<string, string>;
  readText: (location: Location) => Promise<string>;
}>;

/** Stricter than `encodeURIComponent`, as Amazon's signatures need. */
export function escapeName(name: string): string {
  const escaped = encodeURIComponent(new TextDecoder().decode(new TextEncoder().encode(name)));
  return escaped.replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function escapeKey(key: string): string {
  return key.split('/').map(escapeName).join('/');
}

/** Fields with no value are left out. */
export function queryOf(fields: Readonly<Record<string, string | false | undefined>>): string {
  return Object.entries(fields)
    .flatMap(([name, value]) => (value ? `${name}=${escapeName(value)}` : []))
    .join('&');
}

/** A server's address with no closing slash. Hadoop and GDAL let the scheme be left out. */
export function endpointOf(written: string, name: string, scheme = 'https'): string {
  const text = written.includes('://') ? written : `${scheme}://${written}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url.origin + url.pathname.replace(/\/+$/, '');
  throw sourceError(name, 'has an endpoint that is not an address. Write it as https://host or http://host:port.');
}

/** A name becomes part of a host or path, so any other character could lead a credential elsewhere. */
export function checkName(value: string, what: string, name: string): string {
  if (/^[\w$][\w.-]*$/.test(value)) return value;
  throw sourceError(name, `has a missing or malformed ${what}. Use only letters, digits, dots and dashes in it.`);
}
