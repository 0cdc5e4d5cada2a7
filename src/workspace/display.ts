// A result as the table shows it. A struct is spread over columns, and a row of tiles gains their extent and CRS.

import type { Field, Row } from '../engine.ts';
import { crsLabel, type Crs } from '../geo/crs.ts';
import { cellTypeName } from '../raster/cell-type.ts';
import { firstBand, isRaster, rasterExtent, type Raster } from '../raster/raster.ts';
import { formatBytes, formatNumber } from '../util/format.ts';
import { toText } from '../values/text.ts';
import { CRS, EXTENT, isExtent, isNumeric, isTile, typeName, type SqlType } from '../values/types.ts';
import type { Struct, Value } from '../values/value.ts';
import { labelOf } from './drawable.ts';

export type TableColumn = Readonly<{
  name: string;
  type: string;
  /** A `derived` column is not in the result: it describes the row's first tile. */
  kind: 'tile' | 'number' | 'text' | 'derived';
  /** The width of its first values. */
  characters: number;
}>;

/** `full` has every digit. A tile's `text` is its cell type, and its `full` its size. */
export type TableCell = Readonly<{ text: string; full: string }> | null;

type Source = Field & Readonly<{ pick: (row: Row) => Value; derived?: boolean }>;

const LONGEST_TEXT = 2000;
const ROWS_MEASURED = 50;
const DIGITS_SHOWN = 9;

function sourcesOf(fields: readonly Field[]): Source[] {
  const own = fields.flatMap(({ name, type }, index): Source[] =>
    type.kind === 'struct' && !isExtent(type)
      ? type.fields.map((part) => ({
          name: fields.length > 1 ? `${name}.${part.name}` : part.name,
          type: part.type,
          pick: (row) => (row[index] as Struct | null)?.[part.name] ?? null,
        }))
      : [{ name: isTile(type) ? labelOf(fields, index) : name, type, pick: (row) => row[index]! }],
  );
  const ofTile = (name: string, type: SqlType, describe: (tile: Raster) => Value): Source => ({
    name,
    type,
    derived: true,
    pick: (row) => (row.some(isRaster) ? describe(row.find(isRaster)!) : null),
  });
  if (!fields.some(({ type }) => isTile(type))) return own;
  return [...own, ofTile('CRS', CRS, ({ grid }) => grid.crs), ofTile('Extent', EXTENT, rasterExtent)];
}

function cellOf(value: Value, type: SqlType): TableCell {
  if (value === null) return null;
  if (isRaster(value)) {
    const bands = value.bands.length > 1 ? ` × ${value.bands.length}` : '';
    return {
      text: cellTypeName(firstBand(value).cellType),
      full: `${value.window.width} × ${value.window.height}${bands}`,
    };
  }
  if (value instanceof Uint8Array) return { text: formatBytes(value.length), full: `${value.length} bytes` };
  const shown = Array.isArray(value) ? value.slice(0, LONGEST_TEXT) : value;
  const write = (digits: (number: number) => string): string => {
    const text = toText(shown, type, digits);
    return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
  };
  const text = type.kind === 'crs' ? crsLabel(value as Crs) : write((number) => formatNumber(number, DIGITS_SHOWN));
  return { text: isExtent(type) ? text.slice(1, -1) : text, full: write(String) };
}

export function tableRows(fields: readonly Field[], rows: readonly Row[]): TableCell[][] {
  const sources = sourcesOf(fields);
  return rows.map((row) => sources.map(({ pick, type }) => cellOf(pick(row), type)));
}

export function tableColumns(fields: readonly Field[], rows: readonly Row[]): TableColumn[] {
  const first = tableRows(fields, rows.slice(0, ROWS_MEASURED));
  return sourcesOf(fields).map(({ name, type, derived }, index) => ({
    name,
    type: derived ? 'of the tiles' : isExtent(type) ? 'extent' : typeName(type),
    kind: derived ? 'derived' : isTile(type) ? 'tile' : isNumeric(type) ? 'number' : 'text',
    characters: Math.max(0, ...first.map((row) => row[index]?.text.length ?? 0)),
  }));
}
