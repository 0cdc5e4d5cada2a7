import { sourceError } from '../../util/errors.ts';
import type { S3Credential, S3Keys } from '../credentials.ts';
import type { Location } from '../source.ts';
import { parseXml, textsAt } from './answers.ts';
import { bucketUrl, isRegion, regionOf, type Bucket } from './s3-hosts.ts';
import { checkName, endpointOf, escapeKey, queryOf, type Store, type StoreContext } from './store.ts';

const AMAZON_ENDPOINT = /^https:\/\/s3([.-][a-z]+-[a-z-]+\d)?\.amazonaws\.com$/;
const REGION_IN_HOST = /\bs3[.-]([a-z]+-[a-z-]+\d+)\./;

type Setting = (key: string) => string | undefined;

function keysInParameters(setting: Setting, name: string): S3Keys | undefined {
  const accessKeyId = setting('access.key') ?? setting('awsAccessKeyId');
  const secretAccessKey = setting('secret.key') ?? setting('awsSecretAccessKey');
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken: setting('session.token') };
  if (!accessKeyId && !secretAccessKey) return undefined;
  throw sourceError(name, 'was given half of a key. Give both fs.s3a.access.key and fs.s3a.secret.key.');
}

/** Parameters outrank what the person has set up. One that names another endpoint gets none of it. */
function settingsFor(bucket: string, { credentials, parameters, name }: StoreContext): S3Credential {
  const setting: Setting = (key) =>
    [`s3a.bucket.${bucket}`, 's3a', 's3n', 's3'].map((scope) => parameters.get(`fs.${scope}.${key}`)).find(Boolean);
  const flag = (key: string): boolean | undefined => (setting(key) ? /^true$/i.test(setting(key)!) : undefined);
  const normal = (written: string | undefined): string | undefined => {
    const endpoint = written && endpointOf(written, name, flag('connection.ssl.enabled') === false ? 'http' : 'https');
    return endpoint && !AMAZON_ENDPOINT.test(endpoint) ? endpoint : undefined;
  };
  const named = setting('endpoint');
  const usable = credentials
    .filter((entry) => entry.kind === 's3')
    .filter((entry) => !named || normal(named) === normal(entry.endpoint));
  const saved = usable.find((entry) => entry.bucket === bucket) ?? usable.find((entry) => !entry.bucket);
  const endpoint = named ?? saved?.endpoint;
  const isAnonymous = setting('aws.credentials.provider')?.includes('Anonymous');
  return {
    kind: 's3',
    endpoint: normal(endpoint),
    region: setting('endpoint.region') ?? REGION_IN_HOST.exec(endpoint ?? '')?.[1] ?? saved?.region,
    pathStyle: flag('path.style.access') ?? saved?.pathStyle,
    requesterPays: flag('requester.pays.enabled') ?? saved?.requesterPays,
    keys: isAnonymous ? undefined : (keysInParameters(setting, name) ?? saved?.keys),
  };
}

export function openS3(context: StoreContext): Store {
  const { address, name, readText } = context;
  if (address.authority.includes('@')) {
    throw sourceError(name, 'has keys in its address, where they are not used. Give them as credentials instead.');
  }
  const { endpoint, region, pathStyle, requesterPays, keys } = settingsFor(
    checkName(address.authority, 'bucket', name),
    context,
  );
  if (region && !isRegion(region)) throw sourceError(name, 'was given a malformed region. Write it as us-west-2.');
  const locationOf = (rest: string): Location => {
    const asked: Bucket = { name: address.authority, endpoint, region, pathStyle };
    const bucket = { ...asked, region: regionOf(asked) };
    return { kind: 'http', service: 's3', url: bucketUrl(bucket) + rest, name, s3: { bucket, keys, requesterPays } };
  };
  return {
    listsDeep: true,
    locate: (key) => locationOf(`/${escapeKey(key)}${address.query}`),
    async page({ prefix, deep, token }) {
      const query = queryOf({ 'continuation-token': token, delimiter: !deep && '/', 'list-type': '2', prefix });
      const result = parseXml(await readText(locationOf(`?${query}`)), 'ListBucketResult', name);
      const isTruncated = textsAt(result, 'IsTruncated')[0] === 'true';
      const [next] = textsAt(result, 'NextContinuationToken');
      if (isTruncated && !next) {
        throw sourceError(name, 'could be listed only in part: the server lacks ListObjectsV2. Use a catalog instead.');
      }
      return {
        keys: [...textsAt(result, 'Contents', 'Key'), ...textsAt(result, 'CommonPrefixes', 'Prefix')],
        next: isTruncated ? next : undefined,
      };
    },
  };
}
