import { rasterExtent, type Raster } from '../raster/raster.ts';
import { CRS, EXTENT, fieldsOf, structOf, TILE, type Field, type SqlType } from '../values/types.ts';
import type { Struct, Value } from '../values/value.ts';
import { defineScalar, type ScalarFunction } from './define.ts';

type Accessor = Field & Readonly<{ read: (value: never) => Value }>;

/** The fields of RasterFrames' proj_raster struct, in its 0.9 and 0.11 shapes. */
const TILE_FIELDS: readonly Accessor[] = [
  { name: 'tile', type: TILE, read: (tile: Raster) => tile },
  { name: 'extent', type: EXTENT, read: rasterExtent },
  { name: 'crs', type: CRS, read: ({ grid }: Raster) => grid.crs },
  {
    name: 'tile_context',
    type: structOf({ extent: EXTENT, crs: CRS }),
    read: (tile: Raster) => ({ extent: rasterExtent(tile), crs: tile.grid.crs }),
  },
];

/** What `value.name` can reach in a value of this type. In an array of structs, it reaches into each. */
export function accessorsOf(type: SqlType): readonly Accessor[] {
  if (type.kind === 'tile') return TILE_FIELDS;
  if (type.kind !== 'array')
    return fieldsOf(type).map((field) => ({ ...field, read: (value: Struct) => value[field.name] ?? null }));
  return accessorsOf(type.element).map(({ name, type: element, read }) => ({
    name,
    type: { kind: 'array', element },
    read: (items: never[]) => items.map((item) => (item === null ? null : read(item))),
  }));
}

export function fieldFunction({ name, type, read }: Accessor): ScalarFunction {
  return defineScalar({
    name: `.${name}`,
    summary: 'A field.',
    params: ['value: any'],
    returns: type,
    call: ([value]) => read(value as never),
  });
}
