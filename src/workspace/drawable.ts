// What the map can draw from a result: each tile column, or for one with several bands, each band.

import type { Field, Row } from '../engine.ts';
import type { Band, Raster } from '../raster/raster.ts';
import { isTile } from '../values/types.ts';

export type Drawable = Readonly<{
  /** As a style names it: `ndvi`, or `rast (band 2)`. */
  name: string;
  column: string;
  /** From 0. */
  band: number;
  colour?: Band['colour'];
  hasPalette: boolean;
}>;

const MOST_BANDS = 400;

/** The first band goes by the column's own name, so that a style still fits when the number of bands changes. */
export function drawablesOf(fields: readonly Field[], rows: readonly Row[]): Drawable[] {
  return fields.flatMap(({ name: column, type }, index) => {
    if (!isTile(type) || fields.findIndex((other) => other.name === column && isTile(other.type)) < index) return [];
    const tile = rows.find((row) => row[index] !== null)?.[index] as Raster | undefined;
    return (tile?.bands.slice(0, MOST_BANDS) ?? [undefined]).map((first, band) => ({
      name: band === 0 ? column : `${column} (band ${band + 1})`,
      column,
      band,
      colour: first?.colour,
      hasPalette: first?.palette !== undefined,
    }));
  });
}
