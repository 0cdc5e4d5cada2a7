// What the map can draw from a result: each tile column, or for one with several bands, each band.

import type { Field, Row } from '../engine.ts';
import { imagesOf } from '../raster/cells.ts';
import type { Band, Raster } from '../raster/raster.ts';
import { isTile } from '../values/types.ts';

export type Drawable = Readonly<{
  /** As a style names it: `ndvi`, or `rast (band 2)`. */
  name: string;
  /** Its column's label, and that column's place in the result. */
  column: string;
  field: number;
  /** The name of a file that it comes from, which may tell the sensor. */
  source: string;
  /** From 0. */
  band: number;
  colour?: Band['colour'];
  hasPalette: boolean;
}>;

const MOST_BANDS = 400;

/** A column's name, with a number if an earlier column has that name too. */
export function labelOf(fields: readonly Field[], index: number): string {
  const { name } = fields[index]!;
  const earlier = fields.slice(0, index).filter((field) => field.name === name).length;
  return earlier > 0 ? `${name} (${earlier + 1})` : name;
}

/** The first band goes by the column's own name, so that a style still fits when the number of bands changes. */
export function drawablesOf(fields: readonly Field[], rows: readonly Row[]): Drawable[] {
  return fields.flatMap(({ type }, index) => {
    if (!isTile(type)) return [];
    const column = labelOf(fields, index);
    const tile = rows.find((row) => row[index] !== null)?.[index] as Raster | undefined;
    return (tile?.bands.slice(0, MOST_BANDS) ?? [undefined]).map((first, band) => ({
      name: band === 0 ? column : `${column} (band ${band + 1})`,
      column,
      field: index,
      source: (first && imagesOf(first.cells)[0]?.location.name) ?? '',
      band,
      colour: first?.colour,
      hasPalette: first?.palette !== undefined,
    }));
  });
}
