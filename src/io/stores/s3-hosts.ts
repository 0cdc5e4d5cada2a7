// Which host serves a bucket.

export type Bucket = Readonly<{ name: string; region?: string; endpoint?: string; pathStyle?: boolean }>;

/** Amazon's redirects have no CORS headers, so a page cannot learn a bucket's region from them. */
const OPEN_DATA_REGIONS = new Map([
  ...['sentinel-cogs', 'landsat-pds', 'modis-pds', 'usgs-landsat', 'naip-analytic', 'naip-visualization'].map(
    (bucket) => [bucket, 'us-west-2'] as const,
  ),
  ...['sentinel-s2-l1c', 'sentinel-s2-l2a', 'copernicus-dem-30m', 'copernicus-dem-90m', 'esa-worldcover'].map(
    (bucket) => [bucket, 'eu-central-1'] as const,
  ),
]);

/** What servers have said, which outranks any setting. */
const learntRegions = new Map<string, string>();

export function isRegion(text: string): boolean {
  return /^[\w-]{1,40}$/.test(text);
}

export function learnRegion({ endpoint, name }: Bucket, region: string): void {
  learntRegions.set(`${endpoint} ${name}`, region);
}

export function regionOf({ endpoint, name, region }: Bucket): string | undefined {
  return learntRegions.get(`${endpoint} ${name}`) ?? region ?? (endpoint ? undefined : OPEN_DATA_REGIONS.get(name));
}

function amazonEndpoint(region: string | undefined): string {
  return region
    ? `https://s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`
    : 'https://s3.amazonaws.com';
}

export function bucketUrl({ name, region, endpoint, pathStyle = endpoint !== undefined }: Bucket): string {
  const base = endpoint ?? amazonEndpoint(region);
  // A name with a dot does not match the wildcard certificate, and an IP address has no subdomains.
  const fitsHost = /^[a-z\d-]+$/.test(name) && !/\/\/(\[|[\d.]+(:|\/|$))/.test(base);
  return pathStyle || !fitsHost ? `${base}/${name}` : base.replace('//', `//${name}.`);
}
