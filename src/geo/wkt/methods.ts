// WKT 1's projections, in OGC's spelling and Esri's, as the terms of a PROJ string.

/** In degrees and metres, under PROJ's names. */
export type Parameters = Partial<Record<string, number>>;

/** By their names in lower case, with `_` for a space. */
export const PARAMETERS: Readonly<Record<string, readonly [term: string, unit?: 'angle' | 'length']>> = {
  false_easting: ['x_0', 'length'],
  false_northing: ['y_0', 'length'],
  central_meridian: ['lon_0', 'angle'],
  longitude_of_center: ['lon_0', 'angle'],
  longitude_of_origin: ['lon_0', 'angle'],
  latitude_of_origin: ['lat_0', 'angle'],
  latitude_of_center: ['lat_0', 'angle'],
  central_parallel: ['lat_0', 'angle'],
  standard_parallel_1: ['lat_1', 'angle'],
  standard_parallel_2: ['lat_2', 'angle'],
  azimuth: ['alpha', 'angle'],
  rectified_grid_angle: ['gamma', 'angle'],
  xy_plane_rotation: ['gamma', 'angle'],
  scale_factor: ['k_0'],
  satellite_height: ['h', 'length'],
  height: ['h', 'length'],
  // PROJ writes EPSG's names where Esri has none for the method.
  longitude_of_natural_origin: ['lon_0', 'angle'],
  latitude_of_natural_origin: ['lat_0', 'angle'],
  latitude_of_1st_standard_parallel: ['lat_1', 'angle'],
  scale_factor_at_natural_origin: ['k_0'],
  x_scale: ['x_scale'],
  pseudo_standard_parallel_1: ['pseudo'],
  auxiliary_sphere_type: ['sphere_type'],
  option: ['option'],
};

function terms(method: string, parameters: Parameters): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return [`+proj=${method}`, ...given.map(([name, value]) => `+${name}=${value}`)].join(' ');
}

type Method = (parameters: Parameters) => string;

const plain =
  (method: string): Method =>
  ({ lat_0 = 0, lon_0 = 0, lat_1, lat_2, k_0, h }) =>
    terms(method, { lat_0, lon_0, lat_1, lat_2, k_0, h });

const conic =
  (method: string): Method =>
  ({ lat_0, lat_1 = lat_0, lat_2 = lat_1, ...rest }) =>
    plain(method)({ ...rest, lat_0, lat_1, lat_2 });

const cylindrical =
  (method: string): Method =>
  ({ lon_0 = 0, lat_0, lat_1, k_0 }) =>
    method === 'eqc'
      ? terms(method, { lat_ts: lat_1 ?? 0, lat_0: lat_0 ?? 0, lon_0 })
      : terms(method, {
          lon_0,
          ...((lat_1 ?? lat_0) ? { lat_ts: lat_1 ?? lat_0 } : method === 'cea' ? { lat_ts: 0 } : { k_0 }),
        });

/** The latitude is either the pole, with a scale, or the parallel of true scale. */
const polar: Method = ({ lat_0 = 90, lat_1 = lat_0, lon_0 = 0, k_0 = 1 }) =>
  terms('stere', { lat_0: lat_1 < 0 ? -90 : 90, lon_0, ...(Math.abs(lat_1) === 90 ? { k_0 } : { lat_ts: lat_1 }) });

const oblique =
  (method: string): Method =>
  ({ lat_0, lon_0, alpha, gamma = alpha, k_0 }) =>
    alpha === 90 && gamma === 90 && method === 'omerc'
      ? terms('somerc', { lat_0, lon_0, k_0 })
      : terms(method, { lat_0, lonc: lon_0, alpha, gamma, k_0 });

/** Esri turns Krovak's axes to east and north with a scale of -1 and a quarter turn, and else counts south and west. */
const krovak: Method = ({ lat_0, lon_0, alpha, k_0, x_scale }) =>
  terms(x_scale === 1 ? 'krovak +axis=swu' : 'krovak', { lat_0, lon_0, alpha, k_0 });

export const METHODS: Readonly<Record<string, Method>> = {
  transverse_mercator: plain('tmerc'),
  transverse_mercator_complex: plain('tmerc'),
  gauss_schreiber_transverse_mercator: plain('gstmerc'),
  gauss_kruger: plain('tmerc'),
  transverse_mercator_south_orientated: plain('tmerc +axis=wsu'),
  lambert_conformal_conic: conic('lcc'),
  lambert_conformal_conic_1sp: conic('lcc'),
  lambert_conformal_conic_2sp: conic('lcc'),
  albers: conic('aea'),
  albers_conic_equal_area: conic('aea'),
  equidistant_conic: conic('eqdc'),
  mercator: cylindrical('merc'),
  mercator_1sp: cylindrical('merc'),
  mercator_2sp: cylindrical('merc'),
  mercator_auxiliary_sphere: cylindrical('merc'),
  popular_visualisation_pseudo_mercator: cylindrical('merc'),
  cylindrical_equal_area: cylindrical('cea'),
  behrmann: ({ lon_0 }) => cylindrical('cea')({ lon_0, lat_1: 30 }),
  equirectangular: cylindrical('eqc'),
  equidistant_cylindrical: cylindrical('eqc'),
  plate_carree: cylindrical('eqc'),
  polar_stereographic: polar,
  polar_stereographic_variant_a: polar,
  stereographic_north_pole: polar,
  stereographic_south_pole: polar,
  stereographic: plain('stere'),
  oblique_stereographic: plain('sterea'),
  double_stereographic: plain('sterea'),
  hotine_oblique_mercator: oblique('omerc +no_uoff'),
  hotine_oblique_mercator_azimuth_natural_origin: oblique('omerc +no_uoff'),
  rectified_skew_orthomorphic_natural_origin: oblique('omerc +no_uoff'),
  hotine_oblique_mercator_azimuth_center: oblique('omerc'),
  rectified_skew_orthomorphic_center: oblique('omerc'),
  laborde_oblique_mercator: ({ lat_0, lon_0, alpha, k_0 }) => terms('labrd', { lat_0, lon_0, azi: alpha, k_0 }),
  krovak,
  lambert_azimuthal_equal_area: plain('laea'),
  azimuthal_equidistant: plain('aeqd'),
  cassini: plain('cass'),
  cassini_soldner: plain('cass'),
  polyconic: plain('poly'),
  bonne: plain('bonne'),
  sinusoidal: plain('sinu'),
  mollweide: plain('moll'),
  robinson: plain('robin'),
  eckert_vi: plain('eck6'),
  equal_earth: plain('eqearth'),
  miller_cylindrical: plain('mill'),
  vandergrinten: plain('vandg'),
  van_der_grinten_i: plain('vandg'),
  gnomonic: plain('gnom'),
  orthographic: plain('ortho'),
  new_zealand_map_grid: plain('nzmg'),
  igac_plano_cartesiano: ({ lat_0, lon_0, h }) => terms('col_urban', { lat_0, lon_0, h_0: h }),
  geostationary_satellite: ({ lon_0, h, option }) => terms(option === 1 ? 'geos +sweep=x' : 'geos', { lon_0, h }),
};
