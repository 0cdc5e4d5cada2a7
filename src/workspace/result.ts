import { LRUCache } from 'lru-cache';
import type { Field, Row } from '../engine.ts';
import type { Render } from '../preview/render.ts';
import { gatherSheets, type Sheets } from '../preview/sheets.ts';
import { sampleCells } from '../preview/stretch.ts';
import { asRecipe, isInMemory } from '../raster/cells.ts';
import { isRaster, type Raster } from '../raster/raster.ts';
import { getOrCreate } from '../util/collections.ts';
import { isTile } from '../values/types.ts';
import type { Value } from '../values/value.ts';

/** Cells that were read into memory are let go: the recipe gives the same ones whenever they are shown. */
function lighten(value: Value): Value {
  if (!isRaster(value) || !value.bands.some(({ cells }) => isInMemory(cells))) return value;
  return { ...value, bands: value.bands.map((band) => ({ ...band, cells: asRecipe(band.cells) })) };
}

/** A query's rows so far, and what has been worked out from them for the screen. */
export class Result {
  readonly fields: readonly Field[];
  readonly rows: Row[] = [];
  private readonly gathered = new LRUCache<string, Sheets>({ max: 64 });
  private readonly samples = new LRUCache<string, Promise<Float64Array>>({ max: 64 });

  constructor(fields: readonly Field[]) {
    this.fields = fields;
  }

  append(rows: readonly Row[]): void {
    for (const row of rows) this.rows.push(row.map(lighten));
  }

  /** Null where the row has no tile in that column. */
  tileAt(row: number, column: string): Raster | null {
    const index = this.fields.findIndex(({ name, type }) => name === column && isTile(type));
    return (this.rows[row]?.[index] ?? null) as Raster | null;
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
