import { shards } from '../generated/epsg/index.ts';

/** Whole CRSs, and the parts that GeoTIFF keys may name one by one. Each is stored as PROJ string terms. */
export type EpsgTable = 'crs' | 'conversion' | 'ellipsoid' | 'unit' | 'meridian';

/** Looks a code up in the bundled tables, loading only the thousand codes around it. */
export async function epsgDefinition(table: EpsgTable, code: number): Promise<string | undefined> {
  const shard = await shards[`${table}-${Math.floor(code / 1000)}`]?.();
  return shard?.default[code];
}
