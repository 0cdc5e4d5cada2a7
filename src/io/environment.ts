// Credentials from the environment variables that the clouds' own commands and GDAL read.

import type { Credential, Credentials } from './credentials.ts';

type Environment = Readonly<Record<string, string | undefined>>;
type Variable = (...names: string[]) => string | undefined;

function flagOf(text: string | undefined): boolean | undefined {
  return text === undefined ? undefined : /^(yes|true|on|1)$/i.test(text);
}

function s3(variable: Variable): Credential {
  const [accessKeyId, secretAccessKey] = [variable('AWS_ACCESS_KEY_ID'), variable('AWS_SECRET_ACCESS_KEY')];
  const signs = accessKeyId && secretAccessKey && !flagOf(variable('AWS_NO_SIGN_REQUEST'));
  const endpoint = variable('AWS_ENDPOINT_URL_S3', 'AWS_ENDPOINT_URL', 'AWS_S3_ENDPOINT');
  const isPlain = endpoint && !endpoint.includes('://') && flagOf(variable('AWS_HTTPS')) === false;
  const isVirtual = flagOf(variable('AWS_VIRTUAL_HOSTING'));
  return {
    kind: 's3',
    endpoint: isPlain ? `http://${endpoint}` : endpoint,
    region: variable('AWS_REGION', 'AWS_DEFAULT_REGION'),
    pathStyle: isVirtual === undefined ? undefined : !isVirtual,
    requesterPays: variable('AWS_REQUEST_PAYER') === 'requester',
    keys: signs ? { accessKeyId, secretAccessKey, sessionToken: variable('AWS_SESSION_TOKEN') } : undefined,
  };
}

function azure(variable: Variable): Credential[] {
  const connection = variable('AZURE_STORAGE_CONNECTION_STRING') ?? '';
  const field = (name: string): string | undefined =>
    new RegExp(`(?:^|;)\\s*${name}=([^;]+)`, 'i').exec(connection)?.[1];
  const suffix = field('EndpointSuffix');
  const endpoint = field('BlobEndpoint') ?? (suffix && `https://${field('AccountName')}.blob.${suffix}`);
  const connected = field('AccountName') ?? /\/\/([^./]+)\.blob\./.exec(endpoint ?? '')?.[1];
  const account = variable('AZURE_STORAGE_ACCOUNT');
  const found: Credential[] = [];
  if (connected) {
    const [sas, key] = [field('SharedAccessSignature'), field('AccountKey')];
    found.push({ kind: 'azure', account: connected, endpoint, sas, key });
  }
  if (account) {
    const key = variable('AZURE_STORAGE_KEY', 'AZURE_STORAGE_ACCESS_KEY');
    found.push({ kind: 'azure', account, sas: variable('AZURE_STORAGE_SAS_TOKEN'), key });
  }
  return found;
}

function gcs(variable: Variable): Credential {
  const emulator = variable('STORAGE_EMULATOR_HOST');
  if (emulator) return { kind: 'gcs', endpoint: emulator.includes('://') ? emulator : `http://${emulator}` };
  return { kind: 'gcs', token: variable('GOOGLE_OAUTH_ACCESS_TOKEN', 'CLOUDSDK_AUTH_ACCESS_TOKEN') };
}

/** A line for each: `https://host Name: value`. */
function headers(variable: Variable): Credential[] {
  const lines = (variable('TILEFRAME_HEADERS') ?? '').matchAll(/^[ \t]*(\S+)[ \t]+([^\s:]+):[ \t]*(.*\S)/gm);
  return Array.from(lines, ([, origin = '', name = '', value = '']) => ({ kind: 'header', origin, name, value }));
}

export function credentialsIn(environment: Environment): Credentials {
  const variable: Variable = (...names) => names.map((name) => environment[name]?.trim()).find(Boolean);
  const hdfs = { kind: 'hdfs', user: variable('HADOOP_USER_NAME', 'WEBHDFS_USERNAME') } as const;
  return [s3(variable), ...azure(variable), gcs(variable), hdfs, ...headers(variable)];
}
