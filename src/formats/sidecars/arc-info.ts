// The .prj files of ArcInfo Workstation: a keyword and a value on each line, then the projection's parameters.

import { crsFromEpsg, isSupported, type Crs } from '../../geo/crs.ts';
import { epsgCodeByName, epsgDefinition } from '../../geo/epsg.ts';
import { damagedSidecar, parseDecimal, type TextSidecar } from './find.ts';

/** To their geographic CRS. */
const DATUMS: Readonly<Record<string, number>> = {
  WGS84: 4326,
  WGS72: 4322,
  NAD83: 4269,
  NAD27: 4267,
  EUR: 4230,
  ED50: 4230,
  GDA94: 4283,
};
const SPHEROIDS: Readonly<Record<string, string>> = {
  WGS84: '+ellps=WGS84',
  WGS72: '+ellps=WGS72',
  GRS80: '+ellps=GRS80',
  GRS1980: '+ellps=GRS80',
  CLARKE1866: '+ellps=clrk66',
  CLARKE1880: '+ellps=clrk80',
  INT1909: '+ellps=intl',
  INTERNATIONAL1909: '+ellps=intl',
  AIRY: '+ellps=airy',
  BESSEL: '+ellps=bessel',
  KRASOVSKY: '+ellps=krass',
  KRASSOVSKY: '+ellps=krass',
  SPHERE: '+a=6370997 +b=6370997',
};
const CONIC = ['lat_1', 'lat_2', 'lon_0', 'lat_0', 'x_0', 'y_0'];
/** PROJ's name, then the parameters in the order of their lines. */
const METHODS: Readonly<Record<string, readonly string[]>> = {
  ALBERS: ['aea', ...CONIC],
  LAMBERT: ['lcc', ...CONIC],
  TRANSVERSE: ['tmerc', 'k_0', 'lon_0', 'lat_0', 'x_0', 'y_0'],
  POLAR: ['stere', 'lon_0', 'lat_ts', 'x_0', 'y_0'],
  MERCATOR: ['merc', 'lon_0', 'lat_ts', 'x_0', 'y_0'],
  POLYCONIC: ['poly', 'lon_0', 'lat_0', 'x_0', 'y_0'],
  LAMBERT_AZIMUTHAL: ['laea', 'lon_0', 'lat_0', 'x_0', 'y_0'],
};
const US_FOOT = 1200 / 3937;

type Keywords = Partial<Record<string, string>>;

/** Each is a number, or degrees, minutes and seconds. */
function parseParameters(lines: readonly string[], name: string): number[] {
  return lines.map((line) => {
    const parts = line.split(/\s+/).map(parseDecimal);
    const [degrees = NaN, minutes = 0, seconds = 0] = parts;
    if (parts.some(Number.isNaN) || (parts.length !== 1 && parts.length !== 3))
      throw damagedSidecar(name, `has '${line.slice(0, 40)}' where a parameter should be`);
    return (line.startsWith('-') ? -1 : 1) * (Math.abs(degrees) + minutes / 60 + seconds / 3600);
  });
}

function methodTerms({ PROJECTION = '', ZONE, YSHIFT }: Keywords, values: readonly number[]): string | undefined {
  if (PROJECTION === 'UTM') {
    const zone = Number(ZONE) || Math.floor((values[0]! + 186) / 6);
    const south = zone < 0 || values[1]! < 0 || Number(YSHIFT) === 10_000_000;
    return Number.isInteger(zone) && Math.abs(zone) <= 60
      ? `+proj=utm +zone=${Math.abs(zone)}${south ? ' +south' : ''}`
      : undefined;
  }
  const [method, ...names] = METHODS[PROJECTION] ?? [];
  if (!method || values.length !== names.length) return undefined;
  const pole = method === 'stere' ? ` +lat_0=${values[1]! < 0 ? -90 : 90}` : '';
  return `+proj=${method}${pole} ${names.map((name, at) => `+${name}=${values[at]}`).join(' ')}`;
}

/** The zone's definition in metres, whatever its unit was. */
async function statePlaneTerms({ DATUM = '', FIPSZONE }: Keywords): Promise<string | undefined> {
  const code = FIPSZONE && (await epsgCodeByName('projected', `${DATUM} FIPS ${FIPSZONE.padStart(4, '0')}`));
  return code ? (await epsgDefinition('crs', code))?.replace(/ \+(units|to_meter|no_defs)\S*/g, '') : undefined;
}

async function projectedCrs(keywords: Keywords, values: readonly number[], base: Crs): Promise<Crs | null> {
  const { PROJECTION, UNITS = 'METERS', XSHIFT = '0', YSHIFT = '0' } = keywords;
  // Any other unit is given as its number to the metre.
  const metres = /^MET(ER|RE)S?$/.test(UNITS) ? 1 : UNITS === 'FEET' ? US_FOOT : 1 / parseDecimal(UNITS);
  const method = methodTerms(keywords, values);
  const isShifted =
    parseDecimal(XSHIFT) !== 0 ||
    (parseDecimal(YSHIFT) !== 0 && !(PROJECTION === 'UTM' && Number(YSHIFT) === 10_000_000));
  const datum = base.crsProj4.replace(/\+proj=longlat | \+no_defs/g, '');
  const terms = PROJECTION === 'STATEPLANE' ? await statePlaneTerms(keywords) : method && `${method} ${datum}`;
  if (!terms || isShifted || !(metres > 0 && metres < Infinity)) return null;
  const [, zone, south] = /\+zone=(\d+)( \+south)?/.exec(terms) ?? [];
  const name = base.epsg && zone && metres === 1 && `${keywords.DATUM} UTM zone ${zone}${south ? 'S' : 'N'}`;
  const code = name && (await epsgCodeByName('projected', name));
  if (code) return crsFromEpsg(code);
  const crsProj4 = `${terms} ${metres === 1 ? '+units=m' : `+to_meter=${metres}`} +no_defs`;
  return isSupported(crsProj4) ? { crsProj4 } : null;
}

async function geographicCrs({ DATUM, SPHEROID }: Keywords): Promise<Crs | null> {
  if (DATUM && DATUM !== 'NONE') return DATUMS[DATUM] ? crsFromEpsg(DATUMS[DATUM]) : null;
  if (!SPHEROID || SPHEROID === 'WGS84') return crsFromEpsg(4326);
  return SPHEROIDS[SPHEROID] ? { crsProj4: `+proj=longlat ${SPHEROIDS[SPHEROID]} +no_defs` } : null;
}

/** The CRS is null for a projection, datum or unit that is not known. */
export async function crsFromArcInfo({
  name,
  text,
}: TextSidecar): Promise<{ crs: Crs | null; degreesPerUnit: number }> {
  const lines = text
    .toUpperCase()
    .split(/[\r\n]+/)
    .map((line) => line.replace(/\/\*.*/, '').trim())
    .filter(Boolean);
  const keywords: Keywords = Object.fromEntries(lines.map((line) => line.split(/\s+/, 2) as [string, string]));
  const first = lines.indexOf('PARAMETERS');
  const values =
    first < 0
      ? []
      : parseParameters(
          lines.slice(first + 1).filter((line) => line !== 'END'),
          name,
        );
  const base = await geographicCrs(keywords);
  if (keywords.PROJECTION !== 'GEOGRAPHIC')
    return { crs: base && (await projectedCrs(keywords, values, base)), degreesPerUnit: 1 };
  const degreesPerUnit = { DD: 1, DS: 1 / 3600 }[keywords.UNITS ?? 'DD'];
  return { crs: degreesPerUnit ? base : null, degreesPerUnit: degreesPerUnit ?? 1 };
}
