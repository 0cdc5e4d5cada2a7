// How names are filed in the EPSG tables, for both the script that builds them and the code that reads them.

export type NameTable = 'projected' | 'datum';

/** Writers differ in case and punctuation, and Esri puts `D_` before a datum. */
export function nameKey(name: string): string {
  return name
    .replace(/^D_/, '')
    .toLowerCase()
    .replace(/[^a-z\d+]/g, '');
}

/** There are some 11,000 names of projected CRSs, so they load in parts. */
export function nameShard(table: NameTable, key: string): string {
  return `${table}-names-${table === 'datum' ? 0 : key.length % 8}`;
}
