// A CF grid mapping as a CRS: from its WKT where it has any, else from its parameters as a PROJ string.

import { isSupported, parseCrs, WGS84, type Crs } from '../../geo/crs.ts';
import { numberOf, numbersOf, textOf, type Variable } from './dataset.ts';

type Terms = Readonly<Record<string, number | string | undefined>>;

const DEFINITIONS = ['crs_wkt', 'spatial_ref', 'esri_pe_string'];
/** Outside CF. They count only where the parameters give no CRS. */
const LOOSE_DEFINITIONS = ['epsg_code', 'EPSG_code', 'epsg', 'proj4', 'proj4text', 'proj4_params', 'proj4string'];

/** The first of these that is present. Writers mix up the names of like parameters. */
function parameter(mapping: Variable, ...names: string[]): number | undefined {
  return names.map((name) => numberOf(mapping, name)).find((value) => value !== undefined);
}

function projectionTerms(mapping: Variable): Terms | undefined {
  const longitude = parameter(
    mapping,
    'straight_vertical_longitude_from_pole',
    'longitude_of_central_meridian',
    'longitude_of_projection_origin',
  );
  const latitude = numberOf(mapping, 'latitude_of_projection_origin');
  const scale = parameter(mapping, 'scale_factor_at_projection_origin', 'scale_factor_at_central_meridian');
  const stated = numbersOf(mapping, 'standard_parallel');
  const first = stated[0] ?? numberOf(mapping, 'standard_parallel_1');
  const second = stated[1] ?? numberOf(mapping, 'standard_parallel_2') ?? first;
  const meridian = { lon_0: longitude ?? 0 };
  const origin = { lat_0: latitude ?? 0, ...meridian };
  const trueScale = first === undefined ? { k_0: scale ?? 1 } : { lat_ts: first };

  switch (textOf(mapping, 'grid_mapping_name')?.toLowerCase()) {
    case 'lambert_conformal_conic': {
      const cone = { lat_1: first ?? latitude ?? NaN, lat_2: second ?? latitude };
      return { proj: 'lcc', ...origin, ...cone, k_0: first === second ? scale : undefined };
    }
    case 'albers_conical_equal_area':
      return { proj: 'aea', ...origin, lat_1: first ?? NaN, lat_2: second };
    case 'polar_stereographic': {
      const pole = 90 * Math.sign(first || latitude || NaN);
      return { proj: 'stere', lat_0: pole, ...meridian, ...trueScale };
    }
    case 'stereographic':
      return { proj: 'stere', ...origin, k_0: scale ?? 1 };
    case 'transverse_mercator':
      return { proj: 'tmerc', ...origin, k_0: scale ?? 1 };
    case 'lambert_azimuthal_equal_area':
      return { proj: 'laea', ...origin };
    case 'azimuthal_equidistant':
      return { proj: 'aeqd', ...origin };
    case 'orthographic':
      return { proj: 'ortho', ...origin };
    case 'lambert_cylindrical_equal_area':
      return { proj: 'cea', ...meridian, lat_ts: first ?? NaN };
    case 'mercator':
      return { proj: 'merc', ...meridian, ...trueScale };
    case 'sinusoidal':
      return { proj: 'sinu', ...meridian };
    case 'geostationary': {
      const fixedAxis = textOf(mapping, 'fixed_angle_axis')?.toLowerCase();
      const sweep = textOf(mapping, 'sweep_angle_axis')?.toLowerCase() ?? (fixedAxis === 'y' ? 'x' : 'y');
      return { proj: 'geos', ...meridian, h: numberOf(mapping, 'perspective_point_height') ?? NaN, sweep };
    }
    default:
      return undefined;
  }
}

/** Undefined where the mapping gives no figure for the Earth. */
function ellipsoidTerms(mapping: Variable): Terms | undefined {
  const a = parameter(mapping, 'semi_major_axis', 'earth_radius', 'spherical_earth_radius_meters');
  if (!a) return undefined;
  const [b, rf] = [numberOf(mapping, 'semi_minor_axis'), numberOf(mapping, 'inverse_flattening')];
  // Some files give the Earth's size in kilometres.
  const metres = a > 6300 && a < 6400 ? 1000 : 1;
  const shape = rf ? { rf } : { b: (b ?? a) * metres };
  const shift = numbersOf(mapping, 'towgs84');
  const pm = numberOf(mapping, 'longitude_of_prime_meridian') || undefined;
  return { a: a * metres, ...shape, towgs84: shift.length >= 3 ? shift.join() : undefined, pm };
}

function crsOfTerms(terms: Terms): Crs | null {
  const given = Object.entries(terms).filter(([, value]) => value !== undefined);
  if (given.some(([, value]) => typeof value === 'number' && !Number.isFinite(value))) return null;
  const crsProj4 = `${given.map(([name, value]) => `+${name}=${value}`).join(' ')} +no_defs`;
  return isSupported(crsProj4) ? { crsProj4 } : null;
}

function crsOfParameters(mapping: Variable, metresPerUnit: number): Crs | null {
  const ellipsoid = ellipsoidTerms(mapping);
  const earth = ellipsoid ?? { datum: 'WGS84' };
  const name = textOf(mapping, 'grid_mapping_name')?.toLowerCase();
  if (name === 'latitude_longitude') {
    const isWgs84 = ellipsoid?.a === 6_378_137 && Math.abs(Number(ellipsoid.rf) - 298.257_223_563) < 1e-6;
    return !ellipsoid || (isWgs84 && !ellipsoid.pm && !ellipsoid.towgs84)
      ? WGS84
      : crsOfTerms({ proj: 'longlat', ...earth });
  }
  if (name === 'rotated_latitude_longitude') {
    return crsOfTerms({
      proj: 'ob_tran',
      o_proj: 'longlat',
      o_lon_p: numberOf(mapping, 'north_pole_grid_longitude') ?? 0,
      o_lat_p: numberOf(mapping, 'grid_north_pole_latitude') ?? NaN,
      lon_0: 180 + (numberOf(mapping, 'grid_north_pole_longitude') ?? NaN),
      ...earth,
    });
  }
  const projection = projectionTerms(mapping);
  if (!projection) return null;
  // CF gives these in the units of the coordinates; PROJ wants metres.
  const [x0, y0] = ['false_easting', 'false_northing'].map((key) => (numberOf(mapping, key) ?? 0) * metresPerUnit);
  const unit = { 1: 'm', 1000: 'km' }[metresPerUnit];
  return crsOfTerms({
    ...projection,
    x_0: x0,
    y_0: y0,
    ...earth,
    units: unit,
    to_meter: unit ? undefined : metresPerUnit,
  });
}

async function crsOfDefinition(mapping: Variable, attributes: readonly string[]): Promise<Crs | null> {
  for (const attribute of attributes) {
    const definition = textOf(mapping, attribute) ?? numberOf(mapping, attribute)?.toString();
    const crs = definition ? await parseCrs(definition).catch(() => null) : null;
    if (crs && isSupported(crs.crsProj4)) return crs;
  }
  return null;
}

/** `metresPerUnit` is that of the coordinates. A CRS that is given as text has units of its own. */
export async function crsOfMapping(mapping: Variable, metresPerUnit: number): Promise<Crs | null> {
  // proj4 reads the WKT of a rotated pole as that of its base CRS, and that of a satellite without its sweep axis.
  const parametersFirst = /^(rotated|geostationary)/i.test(textOf(mapping, 'grid_mapping_name') ?? '');
  return (
    (parametersFirst ? null : await crsOfDefinition(mapping, DEFINITIONS)) ??
    crsOfParameters(mapping, metresPerUnit) ??
    crsOfDefinition(mapping, LOOSE_DEFINITIONS)
  );
}
