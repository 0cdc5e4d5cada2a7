import { groupBy } from '../../util/collections.ts';
import { queryError } from '../../util/errors.ts';
import { fixedBase, type Column } from '../../values/batch.ts';
import { isTile } from '../../values/types.ts';
import { evaluateConstant } from '../evaluate.ts';
import { print, reference, rewrite, type Expression } from '../expression.ts';
import { aggregate, type Aggregation } from '../operators/aggregate.ts';
import { distinct } from '../operators/distinct.ts';
import { filter } from '../operators/filter.ts';
import { generate } from '../operators/generate.ts';
import { limit } from '../operators/limit.ts';
import type { Operator } from '../operators/operator.ts';
import { project, Projection } from '../operators/project.ts';
import { sort } from '../operators/sort.ts';
import { oneRow } from '../operators/table.ts';
import type { NodeOf, OrderItem, Query, Term } from '../parse/syntax.ts';
import { bindFrom } from './from.ts';
import { sameName, type Environment, type Relation } from './scope.ts';
import { bindSelectList, type Output } from './select-list.ts';
import { bindCondition, bindTerm, type TermScope } from './terms.ts';

type Select = NodeOf<Query, 'select'>;

/** In GROUP BY and ORDER BY, a bare number is a position in the SELECT list. */
async function bindKey(term: Term, outputs: readonly Output[], scope: TermScope): Promise<Expression> {
  if (term.kind !== 'literal' || term.type.kind !== 'bigint') return bindTerm(term, scope);
  const output = outputs[(term.value as number) - 1];
  if (!output)
    throw queryError(
      `The SELECT list has no column ${term.value as number}. Positions are 1 to ${outputs.length}.`,
      term.range,
    );
  return output.expression;
}

/** Restates expressions in terms of columns that an earlier step gives. `stray` rejects any other column. */
function inTermsOf(
  given: ReadonlyMap<Column, Expression>,
  allowed: readonly Column[],
  stray: (name: string) => string,
): (expression: Expression) => Expression {
  const byKey = new Map([...given].map(([column, { key }]) => [key, column]));
  return (expression) =>
    rewrite(expression, (part) => {
      const column = byKey.get(part.key);
      if (column) return reference(column, part.range);
      if (part.kind === 'column' && !allowed.includes(part.column))
        throw queryError(stray(part.column.name), part.range);
      return undefined;
    });
}

function sortBy(input: Operator, items: readonly OrderItem[], keys: readonly Expression[]): Operator {
  if (keys.length === 0) return input;
  const projection = new Projection();
  const sortKeys = keys.map((key, index) => {
    if (isTile(key.type))
      throw queryError('Tiles have no order. Sort by a number, such as rf_tile_mean(tile).', items[index]!.term.range);
    return { ...items[index]!, column: projection.columnFor(key, print(key)) };
  });
  return sort(project(input, projection.definitions), sortKeys);
}

async function rowCount(term: Term | undefined, environment: Environment): Promise<number | undefined> {
  if (!term) return undefined;
  const count = await evaluateConstant(await bindTerm(term, { environment, columns: [] }), environment.context);
  if (Number.isInteger(count) && (count as number) >= 0) return count as number;
  throw queryError('This must be a whole number of rows, 0 or more.', term.range);
}

async function bindGroupKeys(
  { groupBy: terms = [] }: Select,
  outputs: readonly Output[],
  scope: TermScope,
  computed: readonly Column[],
): Promise<Map<Column, Expression>> {
  const isPlain = ({ columns }: Expression): boolean => !computed.some((column) => columns.has(column));
  const keys = terms === 'all' ? outputs.map(({ expression }) => expression).filter(isPlain) : [];
  for (const term of terms === 'all' ? [] : terms) {
    keys.push(await bindKey(term, outputs, { ...scope, aggregations: undefined }));
    if (!isPlain(keys.at(-1)!))
      throw queryError('Rows cannot be grouped by an aggregate, or by what explode gives. Use a subquery.', term.range);
  }
  const columnOf = (key: Expression): Column => ({ name: print(key), type: key.type, base: fixedBase(key.columns) });
  return new Map(keys.map((key) => [columnOf(key), key]));
}

/** In HAVING, the name of an aggregate hides a column of that name, as in `sum(x) AS x … HAVING x > 1`. */
function havingScope(scope: TermScope): TermScope {
  const computed = [...scope.aggregations!.values()].map(({ column }) => column);
  const wins = ([name, { columns }]: [string, Expression]): boolean =>
    computed.some((column) => columns.has(column)) || !scope.columns.some((column) => sameName(column.name, name));
  return { ...scope, aliases: new Map([...scope.aliases!].filter(wins)), preferAliases: true };
}

/** The outputs by name, less the names that stand for two different things. */
function unambiguous(outputs: readonly Output[]): Map<string, Expression> {
  const byName = [...groupBy(outputs, ({ name }) => name.toLowerCase())];
  const clear = byName.filter(([, same]) => same.every(({ expression }) => expression.key === same[0]!.expression.key));
  return new Map(clear.map(([name, [output]]) => [name, output!.expression]));
}

export async function bindSelect(select: Select, environment: Environment): Promise<Relation> {
  const source = select.from ? await bindFrom(select.from, environment) : { plan: oneRow(), columns: [] };
  const rowScope: TermScope = { environment, columns: source.columns };
  const aggregations = new Map<string, Aggregation>();
  const { outputs, aliases, generation } = await bindSelectList(select.items, { ...rowScope, aggregations });
  let plan = filter(
    source.plan,
    select.where ? [await bindCondition(select.where, { ...rowScope, laterAliases: aliases })] : [],
  );

  const scope: TermScope = { ...rowScope, aggregations, aliases };
  const having = select.having && (await bindCondition(select.having, havingScope(scope)));
  const orderScope = { ...scope, aliases: unambiguous(outputs), preferAliases: true };
  const orderKeys = [];
  for (const { term } of select.orderBy) orderKeys.push(await bindKey(term, outputs, orderScope));

  let restate = (expression: Expression): Expression => expression;
  if (select.groupBy || having || aggregations.size > 0) {
    const early = [having, ...[...aggregations.values()].flatMap(({ args, filter: only }) => [...args, only])];
    const misplaced = early.find((part) => generation?.columns.some((column) => part?.columns.has(column)));
    if (misplaced)
      throw queryError(`${generation!.fn.name} makes its rows after grouping. Put it in a subquery.`, misplaced.range);
    const computed = [...[...aggregations.values()].map(({ column }) => column), ...(generation?.columns ?? [])];
    const keys = await bindGroupKeys(select, outputs, scope, computed);
    restate = inTermsOf(
      keys,
      computed,
      (name) =>
        `${name} differs from row to row. Add it to GROUP BY, or put it in an aggregate such as first(${name}).`,
    );
    plan = filter(aggregate(plan, keys, [...aggregations.values()]), having ? [restate(having)] : []);
  }
  if (generation) plan = generate(plan, { ...generation, args: generation.args.map(restate) });

  const projection = new Projection();
  const shown = outputs.map(({ name, expression }) => ({ name, expression: restate(expression) }));
  const columns = shown.map(({ name, expression }) => ({ name, column: projection.columnFor(expression, name) }));
  if (select.distinct) {
    const kept = new Map(columns.map(({ column }, index) => [column, shown[index]!.expression]));
    const inOutput = inTermsOf(
      kept,
      [],
      (name) => `With DISTINCT, rows can be ordered only by what is selected, and ${name} is not.`,
    );
    plan = sortBy(
      distinct(project(plan, projection.definitions), [...kept.keys()]),
      select.orderBy,
      orderKeys.map(restate).map(inOutput),
    );
  } else {
    // Sorting first lets a LIMIT spare the other rows from being computed.
    plan = project(sortBy(plan, select.orderBy, orderKeys.map(restate)), projection.definitions);
  }

  const [count = Infinity, offset = 0] = [
    await rowCount(select.limit, environment),
    await rowCount(select.offset, environment),
  ];
  return { plan: count < Infinity || offset > 0 ? limit(plan, count, offset) : plan, columns };
}
