// Builds the tables behind src/geo/epsg.ts from the EPSG Geodetic Parameter Dataset (© IOGP), by way of epsg-index and
// the proj.db inside gdal3.js.

import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { groupBy } from '../src/util/collections.ts';
import { Gdal } from './gdal.ts';
import { projectPath } from './paths.ts';

const DATABASE = '/usr/share/proj/proj.db';

type Area = { west: number; east: number; south: number; north: number };
type System = Area & { code: number; base: number; conversion: number | null };
type Shift = Area & { base: number; accuracy: number | null; terms: string };
type Entry = readonly [table: string, code: number, terms: string];

const AREA = 'e.west_lon west, e.east_lon east, e.south_lat south, e.north_lat north';
const withArea = (table: string): string =>
  `JOIN usage u ON u.object_table_name = '${table}' AND u.object_auth_name = t.auth_name AND u.object_code = t.code
   JOIN extent e ON e.auth_name = u.extent_auth_name AND e.code = u.extent_code`;
const factor = (column: string): string =>
  `coalesce((SELECT conv_factor FROM unit_of_measure WHERE auth_name = 'EPSG' AND code = ${column}), 0)`;

function readSystems(gdal: Gdal): System[] {
  return gdal.query(
    DATABASE,
    `SELECT 0 + t.code code, 0 + t.geodetic_crs_code base, 0 + t.conversion_code conversion, ${AREA}
       FROM projected_crs t ${withArea('projected_crs')} WHERE t.auth_name = 'EPSG'
     UNION ALL SELECT 0 + t.code, 0 + t.code, NULL, ${AREA}
       FROM geodetic_crs t ${withArea('geodetic_crs')} WHERE t.auth_name = 'EPSG' AND t.type LIKE 'geographic%'`,
  );
}

/** Helmert shifts to WGS 84 in PROJ's units: metres, arc-seconds turned as a position vector, parts per million. */
function readShifts(gdal: Gdal): Shift[] {
  const COORDINATE_FRAME = 9607;
  const metres = factor('translation_uom_code');
  const seconds = `${factor('rotation_uom_code')} * ${(180 * 3600) / Math.PI} * iif(method_code = ${COORDINATE_FRAME}, -1, 1)`;
  const terms = [
    ...['tx', 'ty', 'tz'].map((term) => `${term} * ${metres}`),
    ...['rx', 'ry', 'rz'].map((term) => `${term} * ${seconds}`),
    `scale_difference * ${factor('scale_difference_uom_code')} * 1e6`,
  ];
  return gdal.query(
    DATABASE,
    `SELECT 0 + source_crs_code base, accuracy, ${AREA},
       ${terms.map((term) => `round(coalesce(${term}, 0), 6)`).join(` || ',' || `)} terms
     FROM helmert_transformation_table t ${withArea('helmert_transformation')}
     WHERE t.auth_name = 'EPSG' AND target_crs_code = 4326 AND method_code IN (9603, 9606, ${COORDINATE_FRAME})
       AND NOT t.deprecated AND NOT EXISTS (SELECT 1 FROM supersession s WHERE s.superseded_table_name = 'helmert_transformation'
         AND s.replacement_table_name = 'helmert_transformation' AND s.superseded_code = t.code AND s.same_source_target_crs)`,
  );
}

/** The share of one area that another covers. */
function coverage(area: Area, by: Area): number {
  const east = (box: Area): number => (box.east < box.west ? box.east + 360 : box.east);
  const across = [-360, 0, 360].map(
    (turn) => Math.min(east(area), east(by) + turn) - Math.max(area.west, by.west + turn),
  );
  const up = Math.min(area.north, by.north) - Math.max(area.south, by.south);
  return (Math.max(0, ...across) * Math.max(0, up)) / ((east(area) - area.west) * (area.north - area.south));
}

/** PROJ picks a shift point by point. One string can hold only one: the most accurate that covers most of the CRS. */
function bestShift(system: System, shifts: readonly Shift[]): Shift | undefined {
  const widest = Math.max(...shifts.map((shift) => coverage(system, shift)));
  return shifts
    .filter((shift) => coverage(system, shift) >= widest * 0.7)
    .sort((a, b) => (a.accuracy ?? 999) - (b.accuracy ?? 999) || coverage(system, b) - coverage(system, a))[0];
}

/** epsg-index names grid files that we do not ship, and gives some rotations in the wrong unit, so its shifts go. */
function withShift(definition: string, shift: Shift | undefined): string {
  const terms = definition.split(' ').filter((term) => !/^\+(type=crs|nadgrids=[^@]|geoidgrids)/.test(term));
  if (!shift || terms.includes('+datum=WGS84')) return terms.join(' ');
  const towgs84 = `+towgs84=${shift.terms.split(',').map(Number).join()}`;
  return terms
    .filter((term) => !term.startsWith('+towgs84'))
    .join(' ')
    .replace('+datum=NAD27', '+ellps=clrk66')
    .replace(/ \+(pm|units|to_meter|no_defs)/, ` ${towgs84}$&`);
}

function crsEntries(gdal: Gdal): Entry[] {
  const index = createRequire(import.meta.url)('epsg-index/all.json') as Record<string, { proj4: string | null }>;
  const shifts = groupBy(readShifts(gdal), ({ base }) => base);
  return readSystems(gdal).flatMap((system): Entry[] => {
    const definition = index[system.code]?.proj4 ?? gdal.projString(`EPSG:${system.code}`);
    if (!definition) return [];
    const crs: Entry = ['crs', system.code, withShift(definition, bestShift(system, shifts.get(system.base) ?? []))];
    const method = definition.replace(
      / \+(datum|ellps|a|b|rf|R|towgs84|nadgrids|pm|units|to_meter|no_defs|type)\b\S*/g,
      '',
    );
    return system.conversion ? [crs, ['conversion', system.conversion, method]] : [crs];
  });
}

function partEntries(gdal: Gdal): Entry[] {
  const metres = factor('uom_code');
  const queries = {
    ellipsoid: `'+a=' || (semi_major_axis * ${metres}) || coalesce(' +rf=' || inv_flattening, ' +b=' || (semi_minor_axis * ${metres})) terms
      FROM ellipsoid WHERE`,
    unit: `'' || conv_factor terms FROM unit_of_measure WHERE conv_factor AND`,
    // Unit 9110 packs degrees, minutes and seconds into one number.
    meridian: `'' || iif(uom_code = 9110, CAST(longitude AS INT) + CAST((longitude - CAST(longitude AS INT)) * 100.000001 AS INT) / 60.0
      + (longitude * 100 - CAST(longitude * 100.00000001 AS INT)) / 36, longitude * ${metres} * ${180 / Math.PI}) terms FROM prime_meridian WHERE`,
  };
  return Object.entries(queries).flatMap(([table, query]) =>
    gdal
      .query<{ code: number; terms: string }>(DATABASE, `SELECT 0 + code code, ${query} auth_name = 'EPSG'`)
      .map(({ code, terms }): Entry => [table, code, terms]),
  );
}

export async function buildEpsg(): Promise<void> {
  const gdal = await Gdal.load();
  const shards = groupBy(
    [...crsEntries(gdal), ...partEntries(gdal)],
    ([table, code]) => `${table}-${Math.floor(code / 1000)}`,
  );
  const folder = projectPath('src/generated/epsg');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, entries] of shards) {
    const table = Object.fromEntries(entries.map(([, code, terms]) => [code, terms]));
    writeFileSync(`${folder}/${name}.ts`, `export default ${JSON.stringify(table)} as Record<number, string>;\n`);
  }
  const loaders = [...shards.keys()].map((name) => `  '${name}': () => import('./${name}.ts'),\n`);
  const type = 'Record<string, () => Promise<{ default: Record<number, string> }>>';
  writeFileSync(`${folder}/index.ts`, `export const shards: ${type} = {\n${loaders.join('')}};\n`);
}
