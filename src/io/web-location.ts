// The location of an http or https address, with the credentials that belong to its host.

import { sourceError } from '../util/errors.ts';
import type { Credentials, HeaderCredential } from './credentials.ts';
import type { Location } from './source.ts';
import { displayName } from './uri.ts';

const HEADER_PARAMETER = 'fs.http.header.';

function originOf(written: string): string | undefined {
  const text = written.includes('://') ? written : `https://${written}`;
  return URL.canParse(text) ? new URL(text).origin : undefined;
}

function headersIn(parameters: ReadonlyMap<string, string>, file: string): HeaderCredential[] {
  return [...parameters].flatMap(([key, value]) => {
    if (!key.startsWith(HEADER_PARAMETER)) return [];
    const origin = parameters.get('fs.http.origin');
    // The paths may come from a catalog, which could name any host.
    if (!origin) throw sourceError(file, 'was given a header for no host. Add fs.http.origin=https://HOST.');
    return { kind: 'header', origin, name: key.slice(HEADER_PARAMETER.length), value };
  });
}

export async function locateOnWeb(
  address: string,
  credentials: Credentials,
  parameters: ReadonlyMap<string, string>,
): Promise<Location> {
  const name = displayName(address);
  if (!URL.canParse(address)) throw sourceError(name, 'is not a well-formed address.');
  const url = new URL(address);
  const headers = [...credentials.filter((entry) => entry.kind === 'header'), ...headersIn(parameters, name)]
    .filter(({ origin }) => originOf(origin) === url.origin)
    .map((header) => [header.name.toLowerCase(), header.value] as const);
  const hasAzure = credentials.some(({ kind }) => kind === 'azure');
  const sas = hasAzure && (await (await import('./stores/azure.ts')).sasForUrl(url, credentials, name));
  return {
    kind: 'http',
    url: address,
    name,
    ...(headers.length > 0 && { secretHeaders: Object.fromEntries(headers) }),
    ...(sas && { service: 'azure', secretQuery: sas }),
  };
}
