import { Key, type GeoKeys } from './geokeys.ts';

const ORIGIN = ['lat_0', 'lon_0'] as const;
const SCALED = [...ORIGIN, 'k_0'] as const;
const CONIC = [...ORIGIN, 'lat_1', 'lat_2'] as const;
const OBLIQUE = ['lat_0', 'lonc', 'alpha', 'gamma', 'k_0'] as const;

/** Writers disagree on which of several like keys holds a parameter, so each is tried. */
const PARAMETER_KEYS = {
  lat_0: [Key.OriginLatitude, Key.FalseOriginLatitude, Key.CentreLatitude],
  lon_0: [Key.PoleLongitude, Key.OriginLongitude, Key.FalseOriginLongitude, Key.CentreLongitude],
  lonc: [Key.CentreLongitude, Key.OriginLongitude],
  lat_1: [Key.StandardParallel1, Key.OriginLatitude],
  lat_2: [Key.StandardParallel2, Key.StandardParallel1],
  lat_ts: [Key.StandardParallel1],
  k_0: [Key.ScaleAtOrigin, Key.ScaleAtCentre],
  alpha: [Key.Azimuth],
  gamma: [Key.RectifiedGridAngle],
} as const;

type Parameter = keyof typeof PARAMETER_KEYS;

const POLAR_STEREOGRAPHIC = 15;

/** By ProjCoordTransGeoKey: PROJ's name for the method, and its parameters. */
const METHODS: Readonly<Record<number, readonly [name: string, parameters: readonly Parameter[]]>> = {
  1: ['tmerc', SCALED],
  3: ['omerc +no_uoff', OBLIQUE],
  7: ['merc', ['lon_0', 'lat_ts', 'k_0']],
  8: ['lcc', CONIC],
  9: ['lcc', [...SCALED, 'lat_1']],
  10: ['laea', ORIGIN],
  11: ['aea', CONIC],
  12: ['aeqd', ORIGIN],
  13: ['eqdc', CONIC],
  14: ['stere', SCALED],
  [POLAR_STEREOGRAPHIC]: ['stere', ['lon_0']],
  16: ['sterea', SCALED],
  17: ['eqc', [...ORIGIN, 'lat_ts']],
  18: ['cass', ORIGIN],
  19: ['gnom', ORIGIN],
  20: ['mill', ORIGIN],
  21: ['ortho', ORIGIN],
  22: ['poly', ORIGIN],
  23: ['robin', ['lon_0']],
  24: ['sinu', ['lon_0']],
  25: ['vandg', ['lon_0']],
  26: ['nzmg', ORIGIN],
  27: ['tmerc +axis=wsu', SCALED],
  28: ['cea', ['lon_0', 'lat_ts']],
  9815: ['omerc', OBLIQUE],
};

/** The origin latitude of a polar projection is either its pole, with a scale, or its parallel of true scale. */
function polarTerms(keys: GeoKeys): string[] {
  const latitude = keys.number(...PARAMETER_KEYS.lat_0, Key.StandardParallel1) ?? 90;
  const scale = Math.abs(latitude) === 90 ? `+k_0=${keys.number(Key.ScaleAtOrigin) ?? 1}` : `+lat_ts=${latitude}`;
  return [`+lat_0=${latitude < 0 ? -90 : 90}`, scale];
}

/** The projection's part of a PROJ string, or undefined if the keys name no method that we know. */
export function projectionTerms(keys: GeoKeys, metresPerUnit: number): string | undefined {
  const code = keys.number(Key.Method) ?? 0;
  const method = METHODS[code];
  if (!method) return undefined;
  const [name, parameters] = method;
  const terms = parameters.flatMap((parameter) => {
    const value =
      keys.number(...PARAMETER_KEYS[parameter]) ?? (parameter === 'lat_0' || parameter === 'lon_0' ? 0 : undefined);
    return value === undefined ? [] : `+${parameter}=${value}`;
  });
  // The keys give these in the CRS's units; PROJ wants metres.
  const easting = (keys.number(Key.FalseEasting, Key.FalseOriginEasting, Key.CentreEasting) ?? 0) * metresPerUnit;
  const northing = (keys.number(Key.FalseNorthing, Key.FalseOriginNorthing, Key.CentreNorthing) ?? 0) * metresPerUnit;
  const polar = code === POLAR_STEREOGRAPHIC ? polarTerms(keys) : [];
  return [`+proj=${name}`, ...polar, ...terms, `+x_0=${easting}`, `+y_0=${northing}`].join(' ');
}
