import type { Crs } from '../geo/crs.ts';
import { toWkt, type Geometry } from '../geo/geometry.ts';
import { describeRaster, type Raster } from '../raster/raster.ts';
import { formatDate, formatTimestamp } from '../util/time.ts';
import { fieldsOf, type SqlType } from './types.ts';
import type { Struct, Value } from './value.ts';

function formatDouble(value: number): string {
  return Number.isSafeInteger(value) ? `${value}.0` : String(value);
}

/** A value as text, as CAST gives it. */
export function toText(value: Value, type: SqlType, writeDouble: (value: number) => string = formatDouble): string {
  if (value === null) return 'null';
  switch (type.kind) {
    case 'double':
      return writeDouble(value as number);
    case 'date':
      return formatDate(value as number);
    case 'timestamp':
      return formatTimestamp(value as number);
    case 'binary':
      return new TextDecoder().decode(value as Uint8Array);
    case 'tile':
      return describeRaster(value as Raster);
    case 'geometry':
      return toWkt((value as Geometry).shape);
    case 'crs':
      return (value as Crs).crsProj4;
    case 'array':
      return `[${(value as Value[]).map((item) => toText(item, type.element, writeDouble)).join(', ')}]`;
    case 'struct':
      return `{${type.fields.map((field) => toText((value as Struct)[field.name]!, field.type, writeDouble)).join(', ')}}`;
    default:
      return (value as string | number | boolean).toString();
  }
}

export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

/** NULL and NoData are null, times are ISO 8601, geometries are WKT. JSON has no infinity, so that is text. */
export function toJson(value: Value, type: SqlType): Json {
  if (value === null || Number.isNaN(value)) return null;
  switch (type.kind) {
    case 'boolean':
    case 'bigint':
    case 'double':
      return Math.abs(value as number) === Infinity ? toText(value, type) : (value as number | boolean);
    case 'timestamp':
      return new Date(value as number).toISOString();
    case 'binary':
      return btoa(Array.from(value as Uint8Array, (byte) => String.fromCharCode(byte)).join(''));
    case 'array':
      return (value as Value[]).map((item) => toJson(item, type.element));
    case 'struct':
    case 'crs':
      return Object.fromEntries(
        fieldsOf(type).map((field) => [field.name, toJson((value as Struct)[field.name]!, field.type)]),
      );
    default:
      return toText(value, type);
  }
}
