import { expect, test } from 'vitest';
import { crsFromEpsg, isSupported, parseCrs, WGS84 } from '../../src/geo/crs.ts';
import { epsgDefinition } from '../../src/geo/epsg.ts';
import { projection } from '../../src/geo/projection.ts';
import { gdal } from '../support/gdal.ts';
import { metresApart } from '../support/places.ts';

const systemsIn = (table) => `SELECT 0 + t.code code, west_lon west, east_lon east, south_lat south, north_lat north
  FROM ${table} t JOIN usage u ON object_table_name = '${table}' AND object_auth_name = t.auth_name AND object_code = t.code
  JOIN extent e ON e.auth_name = extent_auth_name AND e.code = extent_code WHERE t.auth_name = 'EPSG' AND NOT t.deprecated`;

/** A place in each current CRS's area of use. It is off centre, because at its origin a wrong projection looks right. */
const PLACES = new Map(
  gdal
    .query(
      '/usr/share/proj/proj.db',
      `${systemsIn('projected_crs')} UNION ${systemsIn('geodetic_crs')} AND type LIKE 'geographic%'`,
    )
    .map(({ code, west, east, south, north }) => {
      const longitude = west + 0.45 * (east - west + (east < west ? 360 : 0));
      return [code, [longitude > 180 ? longitude - 360 : longitude, south + 0.58 * (north - south)]];
    }),
);

/** How far from PROJ's answer a code puts its place, going to and from lon/lat. NaN if PROJ has no answer. */
async function missOf(code) {
  const place = PLACES.get(code);
  const theirs = gdal.transform('EPSG:4326', `EPSG:${code}`, place);
  if (!theirs.every(Number.isFinite)) return NaN;
  const crs = await crsFromEpsg(code);
  if (!crs || !isSupported(crs.crsProj4)) return Infinity;
  const [back, there] = [projection(crs, WGS84), projection(WGS84, crs)(...place)];
  return Math.max(metresApart(back(...theirs), place), metresApart(there && back(...there), place));
}

test.each(
  Object.entries({
    'in common use': [
      2056, 2154, 2193, 2263, 3031, 3035, 3413, 3577, 5070, 6933, 25_832, 27_700, 28_992, 32_617, 32_760,
    ],
    'on the Paris, Ferro, Oslo, Lisbon or Jakarta meridian': [27_572, 31_252, 27_393, 20_790, 5330],
    'that count west and south': [2053, 22_279, 29_371, 5513, 2065, 8044],
    'that reach WGS 84 by way of a third datum': [3396, 5683, 6991],
    'shifted about a point near their area': [2097, 8433],
    'that are three-dimensional': [4985, 4995, 7907],
    'whose listed definition names a grid file with spaces': [20_355],
    'that PROJ computes on a sphere': [4087],
  }),
)('codes %s are within a metre of PROJ', async (_, codes) => {
  for (const code of codes) expect.soft(await missOf(code), `EPSG:${code}`).toBeLessThan(1);
});

test('the US National Atlas lies on its sphere, and lacks only its datum shift', async () => {
  expect(await missOf(9311)).toBeLessThan(150);
});

// EPSG_STEP=1 checks every code, which takes some minutes.
const STEP = Number(process.env.EPSG_STEP ?? 151);

test('nearly every code is within a metre of PROJ', { timeout: 900_000 }, async () => {
  const misses: [code: number, metres: number][] = [];
  for (const code of [...PLACES.keys()].filter((_, index) => index % STEP === 0))
    misses.push([code, await missOf(code)]);
  const known = misses.filter(([, miss]) => !Number.isNaN(miss));
  const within = (metres) => known.filter(([, miss]) => miss < metres).length;
  if (STEP === 1) {
    console.log(
      `Of ${known.length} codes, ${[1, 10, 1000].map((metres) => `${within(metres)} are within ${metres} m`).join(', ')}.`,
    );
    console.log(known.flatMap(([code, miss]) => (miss < 10 ? [] : `${code}: ${Math.round(miss)} m`)).join(', '));
  }
  expect(within(1) / known.length).toBeGreaterThan(0.95);
});

test('every definition is made of plain terms, and names no grid file', async () => {
  const odd = [];
  for (const code of PLACES.keys()) {
    const terms = (await epsgDefinition('crs', code))?.split(' ') ?? [];
    odd.push(...terms.filter((term) => !/^\+\w+(=[\w.,@-]+)?$/.test(term) || /grids=[^@]|NaN/.test(term)));
  }
  expect(odd).toEqual([]);
});

test.each([
  'EPSG:27700',
  'epsg:27700',
  ' 27700 ',
  '+init=epsg:27700',
  'urn:ogc:def:crs:EPSG::27700',
  'PROJCS["x",AUTHORITY["EPSG","27700"]]',
])("'%s' names a code", async (text) => {
  expect(await parseCrs(text)).toEqual(await crsFromEpsg(27_700));
});

test.each(['EPSG:1', 'EPSG:5773', '+proj=nothing', 'Paris', ''])("'%s' is refused with advice", async (text) => {
  await expect(parseCrs(text)).rejects.toThrow('is not a CRS that Tileframe knows. Give an EPSG code');
});
