// Which dimensions of a variable run east and north, and where its cells lie.

import { IDENTITY, isInvertible, type Affine } from '../../geo/affine.ts';
import { WGS84, type Crs } from '../../geo/crs.ts';
import { parseDefinition } from '../../geo/proj4-mends.ts';
import { sourceError } from '../../util/errors.ts';
import { suggest } from '../../util/suggest.ts';
import type { VariableChoice } from '../opening.ts';
import { auxiliaryCoordinates, axisOf, coordinateVariable, geographicAxisOf, readCoordinates } from './coordinates.ts';
import { findNear, numberOf, numbersOf, textOf, type Dataset, type Variable } from './dataset.ts';
import { crsOfMapping } from './grid-mapping.ts';
import { evenSpacing, unwrapLongitudes, type Spacing } from './spacing.ts';

/** Positions among the variable's dimensions. */
export type Axes = Readonly<{ x: number; y: number }>;

/** `bottomUp` is undefined where no coordinates say which way the rows run. */
export type Position = Readonly<{ crs: Crs | null; transform: Affine; bottomUp?: boolean; notice?: string }>;

const LENGTH_UNITS: readonly (readonly [name: RegExp, metres: number])[] = [
  [/^(m|met(er|re)s?)$/i, 1],
  [/^(km|kilomet(er|re)s?|1000 ?m)$/i, 1000],
  [/^100 ?km$/i, 100_000],
  [/^(ft|foot|feet)$/i, 0.3048],
  [/^us[_ ]survey[_ ]f(oo|ee)t$/i, 1200 / 3937],
];
const GIVE_CRS = "Give it one with crs => 'EPSG:…'.";

/** The dimensions asked for, else those whose coordinates say that they are x and y, else the last two. */
export function chooseAxes(dataset: Dataset, variable: Variable, file: string, choice?: VariableChoice): Axes {
  const names = variable.dimensions.map(({ name }) => name);
  const [askedX, askedY] = [choice?.xDimension, choice?.yDimension].map((name) => {
    if (name === undefined || names.includes(name)) return name === undefined ? undefined : names.lastIndexOf(name);
    throw sourceError(file, `has no dimension '${name}' in ${variable.name}.${suggest(name, names)}`);
  });
  if (askedX !== undefined && askedX === askedY) {
    throw sourceError(file, `cannot have ${names[askedX]} as both x and y. Name two of ${names.join(', ')}.`);
  }
  const roles = variable.dimensions.map((dimension) => axisOf(coordinateVariable(dataset, variable, dimension)));
  const pick = (role: string, taken: number | undefined): number => {
    const marked = roles.includes('x') && roles.includes('y') ? roles.lastIndexOf(role as 'x' | 'y') : -1;
    return marked >= 0 && marked !== taken ? marked : names.findLastIndex((_, axis) => axis !== taken);
  };
  const x = askedX ?? pick('x', askedY);
  return { x, y: askedY ?? pick('y', x) };
}

/** The long form, `crs: x y other: lat lon`, names a mapping for each pair of coordinates. */
function mappingName(variable: Variable, x: Variable | undefined): string | undefined {
  const text = textOf(variable, 'grid_mapping');
  const pairs = [...(text ?? '').matchAll(/(\S+):\s((?:\s*[^\s:]+(?=\s|$))+)/g)];
  const own = pairs.find(([, , names]) => names!.split(/\s+/).includes(x?.name.split('/').at(-1) ?? ''));
  return (own ?? pairs[0])?.[1] ?? (text || undefined);
}

/** GDAL leaves its transform beside the CRS. Tools that cut a file leave it stale, so coordinates come first. */
function storedTransform(mapping: Variable | undefined): Affine | undefined {
  const terms = numbersOf(mapping, 'GeoTransform');
  const [c = 0, a = 0, b = 0, f = 0, d = 0, e = 0] = terms;
  const transform: Affine = [a, b, c, d, e, f];
  return terms.length === 6 && terms.every(Number.isFinite) && isInvertible(transform) ? transform : undefined;
}

function northUp(x: Spacing, y: Spacing, factor: number): Affine {
  const top = Math.max(y.first, y.first + y.step * (y.count - 1)) + Math.abs(y.step) / 2;
  return [x.step * factor, 0, (x.first - x.step / 2) * factor, 0, -Math.abs(y.step) * factor, top * factor];
}

/** `factor` turns the coordinates into the CRS's units. */
async function readCrs(
  mapping: Variable | undefined,
  x: Variable | undefined,
  isLonLat: boolean,
): Promise<{ crs: Crs | null; factor: number }> {
  const units = textOf(x, 'units') ?? '';
  const metres = LENGTH_UNITS.find(([name]) => name.test(units))?.[1];
  const crs = mapping ? await crsOfMapping(mapping, metres ?? 1) : null;
  const definition = crs && parseDefinition(crs.crsProj4);
  const isRotated = /^rotated/i.test(textOf(mapping, 'grid_mapping_name') ?? '');
  if (isRotated || definition?.projName === 'longlat') return { crs: metres ? null : crs, factor: 1 };
  // A regridded file often keeps the mapping of its old grid. Only stated degrees overrule it.
  if (isLonLat && (!crs || /^deg/i.test(units))) return { crs: WGS84, factor: 1 };
  if (!definition) return { crs, factor: 1 };

  const angle = /^(micro)?rad(ians?)?$/i.exec(units);
  const height = numberOf(mapping, 'perspective_point_height');
  const unit = angle && height ? height * (angle[1] ? 1e-6 : 1) : metres;
  if (unit === undefined) return { crs: /^(deg|rad)/i.test(units) ? null : crs, factor: 1 };
  const factor = unit / (definition.to_meter ?? 1);
  // The two kinds of foot are spelled alike.
  return { crs, factor: Math.abs(factor - 1) < 1e-5 ? 1 : factor };
}

export async function readPosition(dataset: Dataset, variable: Variable, axes: Axes): Promise<Position> {
  const [x, y] = [axes.x, axes.y].map((axis) => coordinateVariable(dataset, variable, variable.dimensions[axis]!));
  const named = mappingName(variable, x);
  const mapping = named ? findNear(dataset, variable, named) : unnamedMapping(dataset, variable);
  const [xs, ys] = await Promise.all([x, y].map(async (coordinate) => coordinate && readCoordinates(coordinate)));
  const bottomUp = ys && ys.length > 1 ? ys[0]! < ys.at(-1)! : undefined;
  const unplaced = (notice?: string): Position => ({ crs: null, transform: IDENTITY, bottomUp, notice });
  const cannotPlace = (cause: string, mend: string): Position =>
    unplaced(`${cause}, so ${variable.name} has no CRS and cannot be put on the map. ${mend}`);

  const isLonLat = !!x && !!y && geographicAxisOf(x) === 'x' && geographicAxisOf(y) === 'y';
  const { crs, factor } = await readCrs(mapping, x, isLonLat);
  const curved = auxiliaryCoordinates(dataset, variable).some((other) => other.dimensions.length > 1);
  const curvedNotice = (): Position =>
    cannotPlace('gives each cell its own longitude and latitude', 'Regrid it with gdalwarp -geoloc.');
  const unknownCrs = named ? `has a grid mapping, ${named}, that Tileframe cannot use. ${GIVE_CRS}` : undefined;

  if (!x || !y || !xs || !ys || xs.length < 2 || ys.length < 2) {
    const stored = storedTransform(mapping);
    if (stored) return { crs, transform: stored, bottomUp, notice: crs ? undefined : unknownCrs };
    if (curved) return curvedNotice();
    if (xs && ys) return cannotPlace('is one cell wide or high, which gives no cell size', 'Cut a larger area.');
    return mapping ? cannotPlace('has no x and y coordinates', 'Add them, or convert it with GDAL.') : unplaced();
  }
  if (axisOf(x) === 'y' || axisOf(y) === 'x') {
    return cannotPlace(`is read with ${x.name} as x and ${y.name} as y`, 'Name the x dimension first.');
  }
  const isLongitude = geographicAxisOf(x) === 'x' && (!crs || parseDefinition(crs.crsProj4).projName === 'longlat');
  const [across, down] = [evenSpacing(isLongitude ? unwrapLongitudes(xs) : xs), evenSpacing(ys)];
  if (!across || !down) {
    return cannotPlace(`has unevenly spaced ${(across ? y : x).name}`, 'Regrid it, for example with cdo remapbil.');
  }
  if (!crs && curved && !textOf(x, 'units')) return curvedNotice();
  const notice = crs ? undefined : (unknownCrs ?? (curved ? curvedNotice().notice : undefined));
  return { crs, transform: northUp(across, down, factor), bottomUp, notice };
}

/** xarray drops `grid_mapping` in arithmetic, but keeps the mapping among the coordinates. */
function unnamedMapping(dataset: Dataset, variable: Variable): Variable | undefined {
  return auxiliaryCoordinates(dataset, variable).find(({ attributes }) =>
    ['crs_wkt', 'spatial_ref', 'grid_mapping_name'].some((name) => attributes.has(name)),
  );
}
