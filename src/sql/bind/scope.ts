import type { QueryContext } from '../../tables/context.ts';
import { queryError } from '../../util/errors.ts';
import { suggest } from '../../util/suggest.ts';
import type { NamedColumn } from '../../values/batch.ts';
import type { Operator } from '../operators/operator.ts';
import type { Name, Query } from '../parse/syntax.ts';
import { quoteName } from '../parse/tokens.ts';

/** `table` is the name that can go before it. A `hidden` column is reached only that way, and `*` leaves it out. */
export type ScopeColumn = NamedColumn & Readonly<{ table?: string; hidden?: boolean }>;

export type Relation = Readonly<{ plan: Operator; columns: readonly ScopeColumn[] }>;

/** A view is bound afresh at each use, among the views that stood when it was made. */
export type View = Readonly<{ name: string; query: Query; views: Views }>;

export type Views = ReadonlyMap<string, View>;

export type Environment = Readonly<{
  script: string;
  views: Views;
  context: QueryContext;
  /** How many tables lie around the one being bound, and how many the statement has bound so far. */
  depth: number;
  tables: { count: number };
  bindQuery: (query: Query, environment: Environment) => Promise<Relation>;
}>;

export function withView(views: Views, { text }: Name, query: Query): Views {
  return new Map(views).set(text.toLowerCase(), { name: text, query, views });
}

export function sameName(a: string | undefined, b: string): boolean {
  return a?.toLowerCase() === b.toLowerCase();
}

export function findColumn(
  columns: readonly ScopeColumn[],
  { text, range }: Name,
  table?: string,
): ScopeColumn | undefined {
  const found = columns.filter(
    (column) => sameName(column.name, text) && (table ? sameName(column.table, table) : !column.hidden),
  );
  if (found.every(({ column }) => column === found[0]!.column)) return found[0];
  const choices = [
    ...new Set(found.flatMap((column) => (column.table ? `${quoteName(column.table)}.${quoteName(column.name)}` : []))),
  ];
  throw queryError(
    `More than one column is named ${text}. ${choices.length > 1 ? `Write ${choices.join(' or ')}.` : 'Rename one of them with AS.'}`,
    range,
  );
}

export function requireColumn(columns: readonly ScopeColumn[], name: Name, table?: string): ScopeColumn {
  const found = findColumn(columns, name, table);
  if (found) return found;
  const names = columns
    .filter((column) => !table || sameName(column.table, table))
    .map((column) => quoteName(column.name));
  const advice = suggest(name.text, names) || (names.length === 0 ? ' Text goes in single quotes.' : '');
  throw queryError(`There is no column named ${name.text}${table ? ` in ${table}` : ''}.${advice}`, name.range);
}
