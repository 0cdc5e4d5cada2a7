import type { Crs } from '../geo/crs.ts';
import type { Geometry } from '../geo/geometry.ts';
import { cellsKey } from '../raster/cells.ts';
import { isRaster, rasterExtent, type Raster } from '../raster/raster.ts';

export type Struct = { readonly [field: string]: Value };

/** A value does not carry its SQL type: whole numbers, fractions, dates and timestamps are all numbers. */
export type Value = null | boolean | number | string | Uint8Array | Raster | Geometry | Crs | readonly Value[] | Struct;

/** Orders two values of one type as Spark does: NULL first, NaN above every number, arrays and structs part by part. */
export function compareValues(a: Value, b: Value): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? -1 : 1;
  if (typeof a === 'number' && (Number.isNaN(a) || Number.isNaN(b)))
    return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  if (typeof a !== 'object') return a < b ? -1 : 1;
  const [left, right] = [Object.values(a) as Value[], Object.values(b) as Value[]];
  for (let i = 0; i < Math.min(left.length, right.length); i++) {
    const order = compareValues(left[i]!, right[i]!);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

function keyPart(_: string, part: unknown): unknown {
  if (isRaster(part)) return [part.bands.map(({ cells }) => cellsKey(cells, part.window)), rasterExtent(part)];
  return typeof part === 'number' && !Number.isFinite(part) ? String(part) : part;
}

/** Equal for equal rows of the same types, for use in a Map. */
export function rowKey(values: readonly Value[]): unknown {
  const [only] = values;
  return values.length === 1 && (typeof only !== 'object' || only === null) ? only : JSON.stringify(values, keyPart);
}
