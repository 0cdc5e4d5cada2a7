// What the panel asks for each kind of credential.

import type { Credential } from '../../io/credentials.ts';

export type Field = Readonly<{
  name: string;
  label: string;
  type?: 'password' | 'checkbox' | 'url';
  hint?: string;
  required?: boolean;
}>;

/** What was typed in a field; undefined if it is empty or not ticked. */
type Answers = (name: string) => string | undefined;

export type Form = Readonly<{
  title: string;
  fields: readonly Field[];
  /** Gives what is wrong, as text, if the answers make no credential. */
  read: (answer: Answers) => Credential | string;
}>;

const BUCKET: Field = { name: 'bucket', label: 'Bucket', hint: 'Empty for every bucket' };

function endpointField(hint: string): Field {
  return { name: 'endpoint', label: 'Endpoint', type: 'url', hint };
}

/** People paste the whole address where only its first name is wanted. */
function firstName(text: string | undefined): string | undefined {
  return text?.replace(/^\w+:\/\//, '').replace(/\/.*/, '');
}

export const FORMS: Readonly<Record<Credential['kind'], Form>> = {
  s3: {
    title: 'S3',
    fields: [
      BUCKET,
      { name: 'region', label: 'Region', hint: 'us-west-2' },
      { name: 'id', label: 'Access key ID' },
      { name: 'secret', label: 'Secret access key', type: 'password' },
      { name: 'token', label: 'Session token', type: 'password', hint: 'For temporary keys' },
      endpointField('Empty for Amazon'),
      { name: 'pays', label: 'Requester pays', type: 'checkbox' },
      { name: 'virtual', label: 'The endpoint takes the bucket as a subdomain', type: 'checkbox' },
    ],
    read(answer) {
      const [accessKeyId, secretAccessKey, sessionToken] = ['id', 'secret', 'token'].map(answer);
      const keys = accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
      if (!keys && (accessKeyId ?? secretAccessKey ?? sessionToken ?? answer('pays'))) {
        return 'Give both the access key ID and the secret access key.';
      }
      if (!keys && !answer('region') && !answer('endpoint')) return 'Give keys, a region or an endpoint.';
      return {
        kind: 's3',
        bucket: firstName(answer('bucket')),
        region: answer('region'),
        endpoint: answer('endpoint'),
        pathStyle: answer('virtual') ? false : undefined,
        requesterPays: Boolean(answer('pays')),
        keys,
      };
    },
  },
  azure: {
    title: 'Azure',
    fields: [
      { name: 'account', label: 'Storage account', required: true },
      { name: 'container', label: 'Container', hint: 'Empty for every container' },
      { name: 'sas', label: 'SAS token', type: 'password', hint: 'sv=…&sig=…' },
      endpointField('Empty for Azure'),
    ],
    read(answer) {
      const [account, sas] = [firstName(answer('account'))?.split('.')[0]!.toLowerCase() ?? '', answer('sas')];
      if (!/^[a-z\d]+$/.test(account)) return "A storage account's name has only letters and digits.";
      if (sas && !/(^|[?&])sig=/.test(sas)) return 'A SAS token has a sig= field. Paste the whole token.';
      return { kind: 'azure', account, container: answer('container'), endpoint: answer('endpoint'), sas };
    },
  },
  gcs: {
    title: 'Google Cloud Storage',
    fields: [
      BUCKET,
      { name: 'token', label: 'Access token', type: 'password', hint: 'gcloud auth print-access-token' },
      endpointField('Empty for Google'),
    ],
    read(answer) {
      const [token, endpoint] = ['token', 'endpoint'].map(answer);
      if (!token && !endpoint) return 'Give an access token or an endpoint.';
      return { kind: 'gcs', bucket: firstName(answer('bucket')), endpoint, token };
    },
  },
  hdfs: {
    title: 'HDFS',
    fields: [
      { name: 'host', label: 'Name node', hint: 'As in hdfs://HOST/', required: true },
      endpointField('http://HOST:9870'),
      { name: 'user', label: 'User' },
      { name: 'token', label: 'Delegation token', type: 'password' },
    ],
    read(answer) {
      const [host, endpoint, user, token] = ['host', 'endpoint', 'user', 'token'].map(answer);
      return host ? { kind: 'hdfs', host: firstName(host), endpoint, user, token } : 'Give the name node.';
    },
  },
  header: {
    title: 'HTTP header',
    fields: [
      { name: 'origin', label: 'Server', type: 'url', hint: 'https://data.example.org', required: true },
      { name: 'name', label: 'Header', hint: 'Authorization', required: true },
      { name: 'value', label: 'Value', type: 'password', hint: 'Bearer …', required: true },
    ],
    read(answer) {
      const [address = '', name = '', value = ''] = ['origin', 'name', 'value'].map(answer);
      if (!/^https?:/i.test(address) || !URL.canParse(address)) return 'The server is an http or https address.';
      if (!/^[\w.-]+$/.test(name)) return "A header's name has only letters, digits and dashes.";
      return { kind: 'header', origin: new URL(address).origin, name, value };
    },
  },
};

/** Where a credential is sent. It holds no secret, and two credentials with the same scope cannot both apply. */
export function scopeOf(credential: Credential): string {
  if (credential.kind === 'header') return `${credential.name} for ${credential.origin}`;
  if (credential.kind === 'hdfs') return credential.host ?? '';
  if (credential.kind === 'azure') return [credential.container, credential.account].filter(Boolean).join(' in ');
  return credential.bucket ?? 'Every bucket';
}
