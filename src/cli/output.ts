// The formats that `tileframe run` prints. Each turns batches of rows into pieces of text.

import Papa from 'papaparse';
import type { Field, Row, Value } from '../engine.ts';
import type { Geometry } from '../geo/geometry.ts';
import type { Raster } from '../raster/raster.ts';
import { queryError } from '../util/errors.ts';
import { formatBytes, formatNumber, plural } from '../util/format.ts';
import { toJson, toText, type Json } from '../values/text.ts';
import { isNumeric, isTile, type SqlType } from '../values/types.ts';
import { lonLatShape } from './lon-lat-shape.ts';
import { printable } from './report.ts';

export type Formatter = (columns: readonly Field[], batches: AsyncIterable<Row[]>) => AsyncIterable<string>;

/** An object cannot hold one name twice, so a repeat is numbered. */
function objectKeys(columns: readonly Field[]): string[] {
  const taken = new Set<string>();
  return columns.map(({ name }) => {
    let key = name;
    for (let copy = 2; taken.has(key); copy++) key = `${name}_${copy}`;
    taken.add(key);
    return key;
  });
}

function objectMaker(columns: readonly Field[], omitted = -1): (row: Row) => Json {
  const keys = objectKeys(columns);
  return (row) =>
    Object.fromEntries(
      columns.flatMap(({ type }, index) => (index === omitted ? [] : [[keys[index], toJson(row[index]!, type)]])),
    ) as Json;
}

async function* jsonArray(
  batches: AsyncIterable<Row[]>,
  toItem: (row: Row) => unknown,
  before = '',
  after = '',
): AsyncIterable<string> {
  // Nothing is printed until there are rows, so that an early error leaves the output empty.
  let lead = `${before}[\n`;
  for await (const rows of batches) {
    yield lead + rows.map((row) => JSON.stringify(toItem(row))).join(',\n');
    lead = ',\n';
  }
  yield `${lead === ',\n' ? '\n' : `${before}[`}]${after}\n`;
}

const json: Formatter = (columns, batches) => jsonArray(batches, objectMaker(columns));

/** Text that a spreadsheet would run as a formula. Numbers are not text, so negative ones are safe. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

function csvCell(value: Value, type: SqlType): unknown {
  if (value === Infinity || value === -Infinity) return value;
  const json = toJson(value, type);
  return typeof json === 'object' && json !== null ? JSON.stringify(json) : json;
}

/** A lone NULL is written as "", because readers skip a blank line. */
function csvLine(cells: readonly unknown[]): string {
  return `${Papa.unparse([cells], { escapeFormulae: FORMULA }) || '""'}\n`;
}

const csv: Formatter = async function* (columns, batches) {
  let header = csvLine(columns.map(({ name }) => name));
  for await (const rows of batches) {
    yield header + rows.map((row) => csvLine(columns.map(({ type }, index) => csvCell(row[index]!, type)))).join('');
    header = '';
  }
  yield header;
};

const geojson: Formatter = (columns, batches) => {
  const geometryIndex = columns.findIndex(({ type }) => type.kind === 'geometry');
  const index = geometryIndex >= 0 ? geometryIndex : columns.findIndex(({ type }) => isTile(type));
  if (index < 0) throw queryError('GeoJSON needs a geometry or tile column. Select one, or use --format json.');
  const properties = objectMaker(columns, index);
  const feature = (row: Row): unknown => ({
    type: 'Feature',
    geometry: lonLatShape(row[index] as Raster | Geometry | null),
    properties: properties(row),
  });
  return jsonArray(batches, feature, '{"type":"FeatureCollection","features":', '}');
};

const TABLE_ROWS = 1000;
const WIDEST_CELL = 60;

function cellText(value: Row[number], type: Field['type']): string {
  if (value instanceof Uint8Array) return formatBytes(value.length);
  return value === null ? 'NULL' : toText(value, type, (number) => formatNumber(number, 10));
}

const table: Formatter = async function* (columns, batches) {
  const widest = columns.length === 1 ? Infinity : WIDEST_CELL;
  const fit = (text: string): string => printable(text.length > widest ? `${text.slice(0, widest - 1)}…` : text);
  const lines = [columns.map(({ name }) => fit(name))];
  let count = 0;
  for await (const rows of batches) {
    for (const row of rows.slice(0, Math.max(0, TABLE_ROWS - count))) {
      lines.push(columns.map(({ type }, index) => fit(cellText(row[index]!, type))));
    }
    count += rows.length;
  }
  const widths = columns.map((_, index) => Math.max(...lines.map((line) => line[index]!.length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '─'.repeat(width)),
  );
  const align = (text: string, index: number): string =>
    text[isNumeric(columns[index]!.type) ? 'padStart' : 'padEnd'](widths[index]!);
  yield lines.map((line) => `${line.map(align).join('  ').trimEnd()}\n`).join('');
  yield `(${plural(count, 'row')}${count > TABLE_ROWS ? `; the first ${TABLE_ROWS} are shown, and --format csv prints them all` : ''})\n`;
};

export const FORMATS: ReadonlyMap<string, Formatter> = new Map(Object.entries({ table, csv, json, geojson }));
