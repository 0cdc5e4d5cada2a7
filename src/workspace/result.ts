import { LRUCache } from 'lru-cache';
import type { Field, Row } from '../engine.ts';
import type { Render } from '../preview/render.ts';
import { gatherSheets, type Sheets } from '../preview/sheets.ts';
import { sampleCells } from '../preview/stretch.ts';
import { asRecipe, isInMemory } from '../raster/cells.ts';
import { isRaster, type Raster } from '../raster/raster.ts';
import type { Salvage } from '../raster/schedule/salvage.ts';
import { getOrCreate } from '../util/collections.ts';
import { isTile } from '../values/types.ts';
import type { Value } from '../values/value.ts';
import { drawablesOf, type Drawable } from './drawable.ts';

/** Cells that were read into memory are let go: the recipe gives the same ones whenever they are shown. */
function lighten(value: Value): Value {
  if (!isRaster(value) || !value.bands.some(({ cells }) => isInMemory(cells))) return value;
  return { ...value, bands: value.bands.map((band) => ({ ...band, cells: asRecipe(band.cells) })) };
}

/** A query's rows so far, and what has been worked out from them for the screen. */
export class Result {
  readonly fields: readonly Field[];
  /** Set when files were skipped, for a retry. */
  salvage: Salvage | undefined;
  readonly rows: Row[] = [];
  /** Set by the first rows. */
  drawables: readonly Drawable[];
  private readonly gathered = new LRUCache<string, Sheets>({ max: 64 });
  private readonly samples = new LRUCache<string, Promise<Float64Array>>({ max: 64 });

  constructor(fields: readonly Field[]) {
    this.fields = fields;
    this.drawables = drawablesOf(fields, []);
  }

  append(rows: readonly Row[]): void {
    if (this.rows.length === 0) this.drawables = drawablesOf(this.fields, rows);
    for (const row of rows) this.rows.push(row.map(lighten));
  }

  /** One band of a row, by its name as a Drawable. Null where the row lacks it. */
  tileAt(row: number, name: string): Raster | null {
    const drawable = this.drawables.find((each) => each.name === name);
    const index = this.fields.findIndex((field) => field.name === drawable?.column && isTile(field.type));
    const tile = this.rows[row]?.[index] as Raster | null | undefined;
    const band = tile?.bands[drawable!.band];
    return band ? { ...tile, bands: [band] } : null;
  }

  sheets(columns: readonly string[]): Sheets {
    return getOrCreate(this.gathered, JSON.stringify([this.rows.length, columns]), () => {
      const shown = this.rows.map((_, row) => ({
        row,
        tiles: columns.flatMap((column) => this.tileAt(row, column) ?? []),
      }));
      return gatherSheets(shown.filter(({ tiles }) => tiles.length === columns.length));
    });
  }

  /** Cells to stretch a column by. */
  sample(column: string, render: Render): Promise<Float64Array> {
    const key = `${this.rows.length} ${column}`;
    return getOrCreate(this.samples, key, () =>
      sampleCells(this.sheets([column]).sheets, render).catch((error: unknown) => {
        this.samples.delete(key);
        throw error;
      }),
    );
  }
}
