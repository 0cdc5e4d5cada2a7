// Takes a URI apart without rewriting it. `root + path + query` is an address of the same file.

export type Service = 's3' | 'gcs' | 'azure' | 'webhdfs' | 'ftp';

type Parts = Readonly<{ root: string; path: string; query: string }>;

/** A file in a bucket or on a server that can list its folders. */
export type StoreAddress = Parts & Readonly<{ kind: 'store'; service: Service; scheme: string; authority: string }>;

/** The `path` of a `zip` address is the member's, and `archive` is a URI itself. */
export type Address =
  | StoreAddress
  | (Parts & Readonly<{ kind: 'local' | 'web' | 'unknown' }>)
  | (Parts & Readonly<{ kind: 'zip'; archive: string }>);

const SERVICES = new Map<string, Service>([
  ...['s3', 's3a', 's3n', 'vsis3'].map((scheme) => [scheme, 's3'] as const),
  ...['gs', 'vsigs'].map((scheme) => [scheme, 'gcs'] as const),
  ...['wasb', 'wasbs', 'abfs', 'abfss', 'vsiaz', 'vsiadls'].map((scheme) => [scheme, 'azure'] as const),
  ...['hdfs', 'webhdfs', 'swebhdfs'].map((scheme) => [scheme, 'webhdfs'] as const),
  ['ftp', 'ftp'],
]);

const SCHEME = /^([a-z][a-z0-9+.-]+):\/\//i;
/** Other paths that start with /vsi, such as /vsite/a.tif, are ordinary ones. */
const GDAL_DRIVER =
  /^(?:gdal:\/\/\/?|\/)(vsi(?:curl|s3|gs|az|adls|zip|hdfs|webhdfs|gzip|tar|7z|rar|oss|swift|mem|subfile))(?:_streaming)?(?:\/|(?=\?))/i;

export function schemeOf(uri: string): string | undefined {
  return SCHEME.exec(uri)?.[1]?.toLowerCase() ?? (GDAL_DRIVER.test(uri) ? 'gdal' : undefined);
}

/** Escapes that are not UTF-8 are taken as part of the name. */
export function decodeEscapes(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** Web and FTP addresses escape their paths. Keys in a bucket are written as they are, as in Hadoop and GDAL. */
function isEscaped(address: Address): boolean {
  return address.kind === 'web' || (address.kind === 'store' && address.service === 'ftp');
}

/** The names that a part of an address's path stands for. */
export function plainPath(address: Address, written: string = address.path): string {
  return isEscaped(address) ? decodeEscapes(written) : written;
}

/** The inverse of `plainPath`. */
export function writtenPath(address: Address, plain: string): string {
  return isEscaped(address) ? plain.replace(/[%?#]/g, encodeURIComponent) : plain;
}

export function withPath({ root, query }: Address, written: string): string {
  return (root && written && !root.endsWith('/') ? `${root}/` : root) + written + query;
}

function parseStore(lead: string, scheme: string, rest: string): Address {
  const service = SERVICES.get(scheme)!;
  // A ? is a wildcard unless a field follows it.
  const [query = ''] = /\?[\w.-]+=.*/s.exec(rest) ?? [];
  const place = rest.slice(0, rest.length - query.length);
  // The secret key of an old s3n://id:secret@bucket address may hold a slash.
  const [authority = ''] = (service === 's3' ? /^[^/:@]+:[^@]+@[^/]*/.exec(place) : null) ?? /^[^/]*/.exec(place)!;
  const root = lead + place.slice(0, authority.length + 1);
  return { kind: 'store', service, scheme, authority, root, path: place.slice(authority.length + 1), query };
}

function closingBrace(text: string): number {
  let depth = 0;
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) if ((depth += brace === '{' ? 1 : -1) === 0) return index;
  return -1;
}

/** Where the last name of an archive ends that has a path after it, or -1. */
export function endOfArchive(path: string): number {
  return (/^.*\.zip(?=[\\/])/is.exec(path)?.[0].length ?? 0) || -1;
}

function parseZip(lead: string, rest: string): Address {
  const brace = rest.startsWith('{') ? closingBrace(rest) : -1;
  const end = brace > 0 ? brace + 1 : endOfArchive(rest) > 0 ? endOfArchive(rest) : rest.length;
  const written = brace > 0 ? rest.slice(1, brace) : rest.slice(0, end);
  // GDAL takes /vsizip/vsicurl/ for /vsizip//vsicurl/.
  const archive = GDAL_DRIVER.test(`/${written}`) ? `/${written}` : written;
  const isDelimited = brace > 0 || /\.zip$/i.test(written);
  const root = isDelimited ? `${lead}${rest.slice(0, end)}/` : `${lead}{${archive}}/`;
  return { kind: 'zip', archive, root, path: rest.slice(end + 1), query: '' };
}

function parseGdal(uri: string): Address | undefined {
  const [lead = '', written = ''] = GDAL_DRIVER.exec(uri) ?? [];
  const [driver, rest] = [written.toLowerCase(), uri.slice(lead.length)];
  if (driver === 'vsizip') return parseZip(lead, rest);
  if (SERVICES.has(driver)) return parseStore(lead, driver, rest);
  if (driver === 'vsihdfs' && /^hdfs:\/\//i.test(rest)) return parseAddress(rest);
  const [, secure, host, path] = /^http(s?):\/\/([^/]+)\/webhdfs\/v1(.*)/s.exec(rest) ?? [];
  if (driver === 'vsiwebhdfs' && host) return parseAddress(`${secure}webhdfs://${host}${path}`);
  if (driver !== 'vsicurl') return undefined;
  const inner = rest.startsWith('?') ? decodeEscapes(/[?&]url=([^&]*)/.exec(rest)?.[1] ?? '') : rest;
  return /^(https?|ftp):\/\//i.test(inner) ? parseAddress(inner) : undefined;
}

export function parseAddress(uri: string): Address {
  // Java, and so Spark, writes file:/path.
  if (/^file:\//i.test(uri)) {
    const path = uri.replace(/^file:(\/\/(localhost)?)?/i, '').replace(/^\/([a-z]:)/i, '$1');
    return { kind: 'local', root: '', path: decodeEscapes(path), query: '' };
  }
  const scheme = schemeOf(uri);
  if (!scheme) return { kind: 'local', root: '', path: uri, query: '' };
  const at = scheme.length + '://'.length;
  if (SERVICES.has(scheme) && !scheme.startsWith('vsi')) return parseStore(uri.slice(0, at), scheme, uri.slice(at));
  const inner = scheme === 'gdal' ? parseGdal(uri) : undefined;
  if (inner) return inner;
  const [, root = '', path = '', query = ''] = /^((?:[^/]*\/\/)?[^/?#]*\/?)([^?#]*)(.*)$/s.exec(uri)!;
  return { kind: scheme === 'http' || scheme === 'https' ? 'web' : 'unknown', root, path, query };
}
