import type { ByteRange } from '../../io/source.ts';
import { messageOf } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import { damaged, findNear, numberOf, textOf, type Dataset, type Dimension, type Variable } from './dataset.ts';
import { readEach } from './file-parts.ts';
import { undoFilters } from './filters.ts';
import { NUMBER_TYPES, viewOf } from './numbers.ts';

/** Values of a record variable lie a whole record apart. Those further apart than this are fetched one by one. */
const LARGEST_GAP_BYTES = 16_384;
const LONGEST_READ_BYTES = 2 ** 20;

/** The variable named after the dimension, or else one along it alone that `coordinates` names. */
export function coordinateVariable(dataset: Dataset, variable: Variable, dimension: Dimension): Variable | undefined {
  const runsAlong = (other: Variable | undefined): boolean =>
    other?.type !== undefined &&
    other.dimensions.length === 1 &&
    other.dimensions[0]!.path === dimension.path &&
    other.dimensions[0]!.length === dimension.length;
  const named = dataset.variables.find(({ name }) => name === dimension.path);
  if (runsAlong(named)) return named;
  const others = dimension.path ? [...auxiliaryCoordinates(dataset, variable), ...dataset.variables] : [];
  return others.find((other) => runsAlong(other) && axisOf(other));
}

export function auxiliaryCoordinates(dataset: Dataset, variable: Variable): Variable[] {
  const names = textOf(variable, 'coordinates')?.split(/[\s,]+/) ?? [];
  return names.flatMap((name) => findNear(dataset, variable, name) ?? []);
}

function axisNamed(name: string | undefined): 'x' | 'y' | undefined {
  if (/^(x|r?lon|(grid_)?longitude|easting|projection_x_\w+)$/i.test(name ?? '')) return 'x';
  return /^(y|r?lat|(grid_)?latitude|northing|projection_y_\w+)$/i.test(name ?? '') ? 'y' : undefined;
}

/** The axis of a coordinate that is a true longitude or latitude. */
export function geographicAxisOf(coordinate: Variable): 'x' | 'y' | undefined {
  const units = textOf(coordinate, 'units') ?? '';
  const standardName = textOf(coordinate, 'standard_name');
  if (standardName?.startsWith('grid_')) return undefined;
  const direction = /^degrees?[_ ]?(e|n)(ast|orth)?$/i.exec(units)?.[1];
  if (direction) return direction.toLowerCase() === 'e' ? 'x' : 'y';
  const names = [standardName, coordinate.name.split('/').at(-1), textOf(coordinate, 'long_name')];
  const name = names.find((text) => /^(lon|lat|longitude|latitude)$/i.test(text ?? ''));
  return /^(deg.*|decimal.*)?$/i.test(units) ? axisNamed(name) : undefined;
}

export function axisOf(coordinate: Variable | undefined): 'x' | 'y' | undefined {
  if (!coordinate) return undefined;
  const names = [textOf(coordinate, 'axis'), textOf(coordinate, 'standard_name'), coordinate.name.split('/').at(-1)];
  return geographicAxisOf(coordinate) ?? names.map(axisNamed).find(Boolean);
}

type Run = Readonly<{ first: number; count: number; range: ByteRange; skippedFilters: number }>;

/** Unpacked values. Undefined if fetching them from a server would take more than `mostRequests`. */
export async function readCoordinates(variable: Variable, mostRequests = Infinity): Promise<Float64Array | undefined> {
  const storage = await variable.storage();
  const { format, location } = storage;
  const { length } = variable.dimensions[0]!;
  checkLimit(location.name, 'bytes of header', length * 8);
  const { bytes: size, read } = NUMBER_TYPES[format.type];
  const [side, stride] = [storage.chunkShape[0]!, storage.strides[0]!];
  const isFiltered = format.filters.length > 0;
  const perRun = isFiltered ? side : stride > LARGEST_GAP_BYTES ? 1 : Math.floor(LONGEST_READ_BYTES / stride);

  const runs: Run[] = [];
  for (const [key, chunk] of storage.chunks) {
    const [start, end] = [Number(key) * side, Math.min((Number(key) + 1) * side, length)];
    for (let first = start; first < end; first += perRun) {
      const count = Math.min(perRun, end - first);
      const part = { offset: chunk.offset + (first - start) * stride, length: (count - 1) * stride + size };
      runs.push({ first, count, range: isFiltered ? chunk : part, skippedFilters: chunk.skippedFilters });
    }
  }
  const places = new Set(runs.map(({ range }) => Math.floor(range.offset / LONGEST_READ_BYTES) && range.offset));
  if (location.kind === 'http' && places.size > mostRequests) return undefined;

  const values = new Float64Array(length).fill(NaN);
  const [scale, offset] = [numberOf(variable, 'scale_factor') ?? 1, numberOf(variable, 'add_offset') ?? 0];
  await readEach(runs, async ({ first, count, range, skippedFilters }) => {
    let bytes = await storage.read(range);
    if (isFiltered) {
      bytes = await undoFilters(bytes, format, skippedFilters).catch((error: unknown) => {
        throw damaged(location.name, `in ${variable.name}, ${messageOf(error)}`);
      });
    }
    const view = viewOf(bytes);
    for (let at = 0; at < count; at++) {
      const value = read(view, at * stride, !format.bigEndian);
      values[first + at] = size >= 4 && value === format.fill && value !== 0 ? NaN : value * scale + offset;
    }
  });
  return values;
}
