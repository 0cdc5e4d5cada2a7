import { queryError } from '../../util/errors.ts';
import { suggest } from '../../util/suggest.ts';
import { conjuncts, reference } from '../expression.ts';
import { withoutOpening } from '../lazy-paths.ts';
import { join } from '../operators/join.ts';
import { project, Projection } from '../operators/project.ts';
import type { From, Name, NodeOf } from '../parse/syntax.ts';
import { callByName } from './arguments.ts';
import { requireColumn, type Environment, type Relation, type ScopeColumn } from './scope.ts';
import { bindTableFunction } from './table-function.ts';
import { bindCondition } from './terms.ts';

function underName({ plan, columns }: Relation, table: Name, names: readonly Name[] = []): Relation {
  if (names.length > 0 && names.length !== columns.length) {
    throw queryError(`${table.text} has ${columns.length} columns, but ${names.length} are named here.`, table.range);
  }
  return {
    plan,
    columns: columns.map(({ name, column }, index) => ({
      name: names[index]?.text ?? name,
      column,
      table: table.text,
    })),
  };
}

async function bindView(name: Name, environment: Environment): Promise<Relation> {
  const view = environment.views.get(name.text.toLowerCase());
  if (view) return underName(await environment.bindQuery(view.query, { ...environment, views: view.views }), name);
  const advice =
    suggest(
      name.text,
      [...environment.views.values()].map((each) => each.name),
    ) || ` Make it first, with CREATE VIEW ${name.text} AS SELECT ….`;
  throw queryError(`There is no view named ${name.text}.${advice}`, name.range);
}

/** Each column named in USING shows once, at the front. */
function joinUsing({ type }: NodeOf<From, 'join'>, using: readonly Name[], left: Relation, right: Relation): Relation {
  const pairs = using.map((name) => ({
    name,
    sides: [left, right].map(({ columns }) => requireColumn(columns, name)),
  }));
  const valuesOf = ({ name, sides }: (typeof pairs)[number]): ReturnType<typeof reference>[] =>
    sides.map(({ column }) => reference(column, name.range));
  const projection = new Projection();
  const shared = pairs.map((pair): ScopeColumn => {
    const value = type === 'full' ? callByName('coalesce', valuesOf(pair)) : valuesOf(pair)[Number(type === 'right')]!;
    return { name: pair.sides[0]!.name, column: projection.columnFor(value, pair.name.text) };
  });
  const joined = join(
    type,
    left.plan,
    right.plan,
    pairs.map((pair) => callByName('=', valuesOf(pair), pair.name.range)),
  );
  const rest = [...left.columns, ...right.columns].map((column) =>
    pairs.some(({ sides }) => sides.includes(column)) ? { ...column, hidden: true } : column,
  );
  return { plan: project(joined, projection.definitions), columns: [...shared, ...rest] };
}

async function bindJoin(from: NodeOf<From, 'join'>, environment: Environment): Promise<Relation> {
  const left = await bindFrom(from.left, environment);
  const right = await bindFrom(from.right, environment);
  if (from.using) return joinUsing(from, from.using, left, right);
  const columns = [...left.columns, ...right.columns];
  const conditions = from.on ? conjuncts(withoutOpening(await bindCondition(from.on, { environment, columns }))) : [];
  return { plan: join(from.type, left.plan, right.plan, conditions), columns };
}

const DEEPEST_TABLE = 250;
/** A view is planned afresh at each use, so views that each use the last one twice double at every step. */
const MOST_TABLES = 10_000;

export async function bindFrom(from: From, outer: Environment): Promise<Relation> {
  const environment = { ...outer, depth: outer.depth + 1 };
  if (environment.depth > DEEPEST_TABLE)
    throw queryError(
      `Views and joins are stacked more than ${DEEPEST_TABLE} deep here. Merge some of them.`,
      from.range,
    );
  if (++environment.tables.count > MOST_TABLES)
    throw queryError(`With its views written out, this reads more than ${MOST_TABLES} tables. Use fewer.`, from.range);
  switch (from.kind) {
    case 'view':
      return bindView(from.name, environment);
    case 'function':
      return bindTableFunction(from, environment, bindFrom);
    case 'query':
      return environment.bindQuery(from.query, environment);
    case 'alias':
      return underName(await bindFrom(from.of, environment), from.name, from.columns);
    case 'join':
      return bindJoin(from, environment);
  }
}
