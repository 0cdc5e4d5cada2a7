// Google Cloud Storage, through its JSON API, which lets any page read whatever the bucket's CORS rule says.

import * as v from 'valibot';
import type { Location } from '../source.ts';
import { parseJson } from './answers.ts';
import { checkName, endpointOf, escapeName, queryOf, type Store, type StoreContext } from './store.ts';

const GOOGLE = 'https://storage.googleapis.com';

const Listing = v.object({
  items: v.optional(v.array(v.object({ name: v.string() })), []),
  prefixes: v.optional(v.array(v.string()), []),
  nextPageToken: v.optional(v.string()),
});

export function openGcs({ address, credentials, parameters, name, readText }: StoreContext): Store {
  const bucket = checkName(address.authority, 'bucket', name);
  const named = parameters.get('fs.gs.storage.root.url');
  const usable = credentials
    .filter((entry) => entry.kind === 'gcs')
    .filter((entry) => !named || endpointOf(named, name) === endpointOf(entry.endpoint ?? GOOGLE, name));
  const saved = usable.find((entry) => entry.bucket === bucket) ?? usable.find((entry) => !entry.bucket);
  const token = parameters.get('fs.gs.auth.access.token') ?? saved?.token;
  const base = `${endpointOf(named ?? saved?.endpoint ?? GOOGLE, name)}/storage/v1/b/${bucket}/o`;
  const locationOf = (rest: string): Location => ({
    kind: 'http',
    service: 'gcs',
    url: base + rest,
    name,
    secretHeaders: token ? { authorization: `Bearer ${token}` } : undefined,
  });
  return {
    listsDeep: true,
    locate: (key) => locationOf(`/${escapeName(key)}?alt=media${address.query.replace('?', '&')}`),
    async page({ prefix, deep, token: pageToken }) {
      const fields = 'items/name,prefixes,nextPageToken';
      const text = await readText(locationOf(`?${queryOf({ prefix, delimiter: !deep && '/', pageToken, fields })}`));
      const { items, prefixes, nextPageToken } = parseJson(text, Listing, name);
      return { keys: [...items.map((item) => item.name), ...prefixes], next: nextPageToken };
    },
  };
}
