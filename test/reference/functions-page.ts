// Writes docs/functions.md from the declarations, running each example for its answer.

import { signatureOf, type Documentation, type SqlFunction } from '../../src/functions/define.ts';
import { FAMILIES } from '../../src/functions/registry.ts';
import type { TableFunction } from '../../src/tables/define.ts';
import { TABLE_FUNCTIONS } from '../../src/tables/registry.ts';
import { formatNumber } from '../../src/util/format.ts';
import { toText } from '../../src/values/text.ts';
import type { SqlType } from '../../src/values/types.ts';
import type { Struct, Value } from '../../src/values/value.ts';
import { evaluate } from '../support/answers.ts';
import { LOADER_FILES } from '../support/loader-files.ts';
import { EXAMPLE_FILES, EXAMPLE_TABLE } from '../support/scenes.ts';

const FILES = { ...EXAMPLE_FILES, ...LOADER_FILES };

const code = (text: string) => `\`${text}\``;
const anchorOf = (heading: string) => heading.toLowerCase().replaceAll(',', '').replaceAll(' ', '-');

function table(header: string[], rows: string[][]) {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function show(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  if (type.kind === 'string') return `'${(value as string).replaceAll('\n', '\\n')}'`;
  if (type.kind === 'array') return `[${(value as Value[]).map((item) => show(item, type.element)).join(', ')}]`;
  if (type.kind === 'struct')
    return `{${type.fields.map((field) => `${field.name}: ${show((value as Struct)[field.name]!, field.type)}`).join(', ')}}`;
  return toText(value, type, (number) => formatNumber(number, 4));
}

function select(expression: string, everyRow: boolean) {
  return evaluate(`SELECT ${expression} FROM ${EXAMPLE_TABLE} ${everyRow ? '' : 'WHERE n = 1'}`, FILES);
}

async function showTile(example: string) {
  const { rows } = await select(`rf_tile_to_array_double(${example}), rf_cell_type(${example})`, false);
  const [cells, cellType] = rows[0] as [number[], string];
  return `${code(cells.map((cell) => (Number.isNaN(cell) ? '_' : formatNumber(cell, 3))).join(' '))} ${cellType}`;
}

async function answerTo({ kind, example }: SqlFunction) {
  const { types, rows } = await select(example!, kind === 'aggregate');
  if (types[0]!.kind === 'tile') return showTile(example!);
  return rows.map((row) => code(row.map((value, index) => show(value, types[index]!)).join(', '))).join('; ');
}

function summaryOf({ summary, aliases = [] }: Documentation) {
  return aliases.length > 0 ? `${summary} Also named ${aliases.map(code).join(', ')}.` : summary;
}

function usageOf(fn: Pick<SqlFunction, 'name' | 'params'>) {
  if (fn.name === 'in') return 'value IN (choices, ...)';
  return /^(\W+|and|or|div)$/.test(fn.name) ? `a ${fn.name.toUpperCase()} b` : signatureOf(fn);
}

async function familySection(heading: string, family: readonly SqlFunction[]) {
  const rows = [];
  for (const fn of family) {
    const notes = [
      summaryOf(fn),
      fn.kind === 'aggregate' && heading !== 'Aggregates' && 'An aggregate.',
      fn.params.some(({ orTile }) => orTile) && '▦',
    ];
    rows.push([
      (fn.forms ?? [fn]).map((form) => code(usageOf(form))).join('<br>'),
      notes.filter(Boolean).join(' '),
      ...(fn.example ? [code(fn.example), await answerTo(fn)] : ['', '']),
    ]);
  }
  return `## ${heading}\n\n${table(['Function', 'Gives', 'Example', 'Answer'], rows)}`;
}

function tableSection(fn: TableFunction) {
  const rows = Object.entries(fn.options).map(([name, option]) => [
    code(name),
    option.choices?.map((choice) => code(`'${choice}'`)).join(' or ') ?? option.kind,
    summaryOf({ name, ...option }),
  ]);
  return `### ${fn.name}\n\n${summaryOf(fn)}\n\n    SELECT * FROM ${fn.example}\n\n${table(['Option', 'Takes', 'Meaning'], rows)}`;
}

export async function functionsPage() {
  const families = [];
  for (const [heading, family] of Object.entries(FAMILIES)) families.push(await familySection(heading, family));
  const columns = [
    ['`t`', await showTile('t'), 'A tile of 3 by 2 cells of 10 m in EPSG:32617, row by row. `_` is NoData.'],
    ['`u`', await showTile('u'), 'A tile on the same grid.'],
    ['`n`', '`1`, `2`, `3`', 'The table has three rows. Aggregates see them all, and other examples the first.'],
  ];
  const blocks = [
    '# Functions',
    '<!-- Generated from the declarations in src/functions and src/tables. Change those, then run `npm run docs`. -->',
    ['Tables', ...Object.keys(FAMILIES)].map((heading) => `[${heading}](#${anchorOf(heading)})`).join(' · '),
    'Names are not case-sensitive. A NULL argument gives NULL unless the entry says otherwise. ▦ marks a function of\n' +
      'plain values that also takes tiles, and then works cell by cell. The examples use these columns:',
    table(['Column', 'Holds', 'Note'], columns),
    '## Tables',
    'These stand in `FROM`. Give options by name, as in `tile_dimensions => array(64, 64)`, or in the order listed.',
    ...[...new Set(TABLE_FUNCTIONS.values())].map(tableSection),
    ...families,
  ];
  return `${blocks.join('\n\n')}\n`;
}
