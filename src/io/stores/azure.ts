import { sourceError } from '../../util/errors.ts';
import type { AzureCredential, Credentials } from '../credentials.ts';
import { REDACTED } from '../secrets.ts';
import type { Location } from '../source.ts';
import { parseXml, textsAt } from './answers.ts';
import { checkName, endpointOf, escapeKey, queryOf, type Store, type StoreContext } from './store.ts';

const PUBLIC_CLOUD = 'blob.core.windows.net';
const SAS_LIFE_MILLISECONDS = 24 * 3600 * 1000;
const SAS_VERSION = '2020-12-06';

/** An account key can also write, so what is sent, and what workers get, is a token that only reads and lists. */
async function signSas(account: string, key: string, name: string): Promise<string> {
  const expiry = new Date(Date.now() + SAS_LIFE_MILLISECONDS).toISOString().replace(/\.\d+/, '');
  const signed = [account, 'rl', 'b', 'co', '', expiry, '', '', SAS_VERSION, '', ''].join('\n');
  try {
    const bytes = Uint8Array.from(atob(key), (letter) => letter.charCodeAt(0));
    const secret = await crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign']);
    const signature = new Uint8Array(await crypto.subtle.sign('HMAC', secret, new TextEncoder().encode(signed)));
    const sig = btoa(String.fromCharCode(...signature));
    return queryOf({ sv: SAS_VERSION, ss: 'b', srt: 'co', sp: 'rl', se: expiry, sig });
  } catch {
    throw sourceError(name, 'could not be signed with its account key. Copy the whole key again, or use a SAS token.');
  }
}

async function sasOf({ account, sas, key }: AzureCredential, name: string): Promise<string | undefined> {
  return sas ? sas.replace(/^[^=]*\?/, '') : key ? signSas(account, key, name) : undefined;
}

function endpointOfAccount({ account, endpoint }: AzureCredential, name: string): string {
  return endpoint ? endpointOf(endpoint, name) : `https://${checkName(account, 'account', name)}.${PUBLIC_CLOUD}`;
}

function hasOwnSas(query: string): boolean {
  return /[?&]sig=/.test(query) && !query.includes(`sig=${REDACTED}`);
}

/** A container's own entry comes before its account's. */
function savedFor(credentials: Credentials, container?: string): AzureCredential[] {
  const accounts = credentials.filter((entry) => entry.kind === 'azure');
  return [
    ...accounts.filter((entry) => entry.container && (container ?? entry.container) === entry.container),
    ...accounts.filter((entry) => !entry.container),
  ];
}

/** The token for an https address that lies inside an account that the person has set up. */
export async function sasForUrl(url: URL, credentials: Credentials, name: string): Promise<string | undefined> {
  if (url.searchParams.has('sig')) return undefined;
  const saved = savedFor(credentials).find((entry) =>
    url.href.startsWith(`${endpointOfAccount(entry, name)}/${entry.container ? `${entry.container}/` : ''}`),
  );
  return saved && sasOf(saved, name);
}

/** Hadoop's names for Azure hold the host, which is what confines them to it. */
function givenIn({ parameters }: StoreContext, container: string, host: string): Partial<AzureCredential> {
  const setting = (...leads: string[]): string | undefined =>
    leads
      .flatMap((lead) =>
        [host, host.replace('.blob.', '.dfs.')].map((end) => parameters.get(`fs.azure.${lead}.${end}`)),
      )
      .find(Boolean);
  return { sas: setting(`sas.${container}`, 'sas.fixed.token'), key: setting('account.key') };
}

export async function openAzure(context: StoreContext): Promise<Store> {
  const { address, credentials, parameters, name, readText } = context;
  if (parameters.has('fs.azure.sas.fixed.token')) {
    throw sourceError(name, `was given a token for no account. Add .ACCOUNT.${PUBLIC_CLOUD} to the parameter's name.`);
  }
  const [written = '', writtenHost] = address.authority.split('@');
  const container = checkName(written, 'container', name);
  const usable = savedFor(credentials, container);
  const isGdal = address.scheme.startsWith('vsi');
  const accountHost = isGdal ? usable[0]?.account : writtenHost;
  if (!accountHost) {
    const mend = isGdal ? 'Set AZURE_STORAGE_ACCOUNT, add the account under Private data, or write' : 'Write';
    throw sourceError(name, `names no storage account. ${mend} wasbs://CONTAINER@ACCOUNT.${PUBLIC_CLOUD}/PATH.`);
  }
  // The blob host serves the same files as the Data Lake one.
  const bare = checkName(accountHost, 'account', name).toLowerCase().replace('.dfs.', '.blob.');
  const host = bare.includes('.') ? bare : `${bare}.${PUBLIC_CLOUD}`;
  const account = host.split('.')[0]!;
  const saved = usable.find(
    (entry) => host === `${entry.account}.${PUBLIC_CLOUD}` || endpointOfAccount(entry, name) === `https://${host}`,
  );
  const base = `${saved ? endpointOfAccount(saved, name) : `https://${host}`}/${container}`;
  const sas = hasOwnSas(address.query)
    ? address.query.slice(1)
    : ((await sasOf({ kind: 'azure', account, ...givenIn(context, container, host) }, name)) ??
      (saved && (await sasOf(saved, name))));
  // A query with no signature may name a snapshot or a version.
  const query = /[?&]sig=/.test(address.query) ? '' : address.query;

  const locationOf = (rest: string): Location => ({
    kind: 'http',
    service: 'azure',
    url: base + rest,
    name,
    secretQuery: sas,
  });
  return {
    listsDeep: true,
    locate: (key) => locationOf(`/${escapeKey(key)}${query}`),
    async page({ prefix, deep, token }) {
      const fields = queryOf({ restype: 'container', comp: 'list', prefix, delimiter: !deep && '/', marker: token });
      const result = parseXml(await readText(locationOf(`?${fields}`)), 'EnumerationResults', name);
      return {
        keys: ['Blob', 'BlobPrefix'].flatMap((tag) => textsAt(result, 'Blobs', tag, 'Name')),
        next: textsAt(result, 'NextMarker')[0],
      };
    },
  };
}
