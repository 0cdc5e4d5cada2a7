import { isInvertible, type Affine } from '../../geo/affine.ts';
import { sourceError, type TileframeError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import { parseNumber } from './number.ts';

export type GridHeader = Readonly<{
  width: number;
  height: number;
  transform: Affine;
  /** As it is written, since its spelling decides the cell type. */
  noData?: string;
  /** Characters and line breaks before the first cell. */
  length: number;
  lines: number;
}>;

const KEYS = /^(ncols|nrows|[xy]ll(corner|center|centre)|cellsize|d[xy]|[xy]dim|nodata(_?value)?|byteorder)$/;
const SYNONYMS: Readonly<Record<string, string>> = {
  xllcentre: 'xllcenter',
  yllcentre: 'yllcenter',
  xdim: 'dx',
  ydim: 'dy',
  nodata: 'nodata_value',
  nodatavalue: 'nodata_value',
};

function badHeader(name: string, fault: string): TileframeError {
  const expected = 'It needs ncols, nrows, xllcorner, yllcorner and cellsize, each followed by a number.';
  return sourceError(name, `has an ASCII grid header that ${fault}. ${expected}`);
}

/** The header ends at the first word that is no key. */
function readFields(text: string): { fields: Map<string, string>; length: number } {
  const fields = new Map<string, string>();
  const pair = /\s*(\S+)\s+(\S+)/y;
  let length = 0;
  for (let match = pair.exec(text); match && KEYS.test(match[1]!.toLowerCase()); match = pair.exec(text)) {
    const key = match[1]!.toLowerCase();
    if (!fields.has(SYNONYMS[key] ?? key)) fields.set(SYNONYMS[key] ?? key, match[2]!);
    length = pair.lastIndex;
  }
  return { fields, length };
}

export function parseHeader(text: string, name: string): GridHeader {
  const { fields, length } = readFields(text);
  if (fields.has('byteorder') && !/^\s*[-+.\d]/.test(text.slice(length)))
    throw sourceError(name, 'is only the header of a grid. Open the .flt or .bil file beside it.');
  const number = (key: string): number => {
    const spelling = fields.get(key);
    if (spelling === undefined) throw badHeader(name, `lacks ${key}`);
    const value = parseNumber(spelling);
    if (value === undefined || (key !== 'nodata_value' && !Number.isFinite(value)))
      throw badHeader(name, `gives '${spelling.slice(0, 40)}' for ${key}`);
    return value;
  };
  const count = (key: string): number => {
    const value = number(key);
    if (!Number.isInteger(value) || value < 1) throw badHeader(name, `gives ${value} for ${key}`);
    checkLimit(name, 'cells along one side', value);
    return value;
  };
  const [width, height] = [count('ncols'), count('nrows')];
  const square = fields.has('cellsize') || !fields.has('dx');
  let [dx, dy] = square ? [number('cellsize'), number('cellsize')] : [number('dx'), number('dy')];
  const edge = (axis: string, size: number): number =>
    fields.has(`${axis}llcenter`) ? number(`${axis}llcenter`) - size / 2 : number(`${axis}llcorner`);

  // WorldClim's grids span the globe but round their cell size. GDAL restores it.
  const fromAntimeridian = fields.has('xllcorner') && Math.abs(number('xllcorner') + 180) < 1e-12;
  if (fromAntimeridian && width % 360 === 0 && dx === dy && Math.abs(dx - 360 / width) < 1e-9) dx = dy = 360 / width;

  const isPlaced = [...fields.keys()].some((key) => /^[xy]ll/.test(key));
  const [left, top] = isPlaced ? [edge('x', dx), edge('y', dy) + height * dy] : [0, 0];
  const transform: Affine = [dx, 0, left, 0, -dy, top];
  if (!isInvertible(transform)) throw badHeader(name, `gives cells of ${dx} by ${dy}`);
  if (fields.has('nodata_value')) number('nodata_value');
  const lines = text.slice(0, length).split(/\r\n?|\n/).length - 1;
  return { width, height, transform, noData: fields.get('nodata_value'), length, lines };
}
