import type { AggregateFunction, SqlFunction } from '../../functions/define.ts';
import { accessorsOf, fieldFunction } from '../../functions/fields.ts';
import { FUNCTIONS } from '../../functions/registry.ts';
import { PARTITION_ID } from '../../tables/partition.ts';
import { TABLE_FUNCTIONS } from '../../tables/registry.ts';
import { queryError, type TextRange } from '../../util/errors.ts';
import { suggest } from '../../util/suggest.ts';
import { isNumeric, isTile, NULL, typeName, type SqlType } from '../../values/types.ts';
import { call, caseOf, literal, print, reference, type Expression } from '../expression.ts';
import type { Aggregation } from '../operators/aggregate.ts';
import type { Name, NodeOf, Term } from '../parse/syntax.ts';
import { bindArguments, bindScalar, callByName, cast, resultOf, unifiedType } from './arguments.ts';
import { findColumn, requireColumn, sameName, type Environment, type ScopeColumn } from './scope.ts';
import { bindSubquery } from './subquery.ts';

export type TermScope = Readonly<{
  environment: Environment;
  columns: readonly ScopeColumn[];
  /** Names given in the SELECT list, in lower case. Columns come first unless `preferAliases` is set. */
  aliases?: ReadonlyMap<string, Expression>;
  preferAliases?: boolean;
  /** Where aggregate calls are collected, by what they compute. Without it they are an error. */
  aggregations?: Map<string, Aggregation>;
}>;

export function findFunction({ text, range }: Name): SqlFunction {
  const fn = FUNCTIONS.get(text.toLowerCase());
  if (fn) return fn;
  if (TABLE_FUNCTIONS.has(text.toLowerCase()))
    throw queryError(`${text} gives a table. Write SELECT * FROM ${text}(…).`, range);
  throw queryError(
    `There is no function named ${text}.${suggest(
      text,
      [...FUNCTIONS.values()].flatMap(({ name, aliases = [] }) => [name, ...aliases]),
    )}`,
    range,
  );
}

export async function bindTerms(terms: readonly Term[], scope: TermScope): Promise<Expression[]> {
  const bound = [];
  for (const term of terms) bound.push(await bindTerm(term, scope));
  return bound;
}

function checkCondition(condition: Expression): Expression {
  const { type, range } = condition;
  if (type.kind === 'boolean' || type.kind === 'null') return condition;
  const advice = isTile(type)
    ? ' To keep rows, use rf_exists(…) or rf_for_all(…); to hide cells, use CASE WHEN … THEN tile END.'
    : '';
  throw queryError(`A condition must be true or false, but this is a ${typeName(type)}.${advice}`, range);
}

export async function bindCondition(term: Term, scope: TermScope): Promise<Expression> {
  return checkCondition(await bindTerm(term, scope));
}

function bindName(name: Name, { columns, aliases, preferAliases }: TermScope): Expression {
  const alias = aliases?.get(name.text.toLowerCase());
  if (alias && (preferAliases || !findColumn(columns, name))) return alias;
  return reference(requireColumn(columns, name).column, name.range);
}

async function bindField({ of, name, range }: NodeOf<Term, 'field'>, scope: TermScope): Promise<Expression> {
  if (of.kind === 'column' && scope.columns.some(({ table }) => sameName(table, of.name.text))) {
    // A table and one of its columns may share a name.
    const column = findColumn(scope.columns, of.name)
      ? findColumn(scope.columns, name, of.name.text)
      : requireColumn(scope.columns, name, of.name.text);
    if (column) return reference(column.column, range);
  }
  const value = await bindTerm(of, scope);
  if (value.type.kind === 'null') return value;
  const accessors = accessorsOf(value.type);
  const accessor = accessors.find((field) => sameName(field.name, name.text));
  if (accessor) return call(fieldFunction(accessor), [value], accessor.type, range);
  throw queryError(
    `A ${value.type.kind} has no field named ${name.text}.${suggest(
      name.text,
      accessors.map((field) => field.name),
    )}`,
    name.range,
  );
}

/** `parts` is each condition and result in turn, then the ELSE. */
function bindChoice(parts: readonly Expression[], range: TextRange): Expression {
  const isResult = (_: unknown, index: number): boolean => index % 2 === 1 || index === parts.length - 1;
  const results = parts.filter(isResult);
  const conditions = parts.filter((part, index) => !isResult(part, index));
  const mixesTilesAndNumbers = results.some(({ type }) => isTile(type)) && results.some(({ type }) => isNumeric(type));
  if (conditions.some(({ type }) => isTile(type)) || mixesTilesAndNumbers) {
    // Cell by cell. A condition on the row that is NULL counts as false, as it does anywhere else.
    const onCells = (condition: Expression): Expression =>
      isTile(condition.type)
        ? condition
        : callByName('<=>', [checkCondition(condition), literal(true, { kind: 'boolean' })]);
    return conditions.reduceRight(
      (otherwise, condition, index) => callByName('if', [onCells(condition), results[index]!, otherwise], range),
      results.at(-1)!,
    );
  }
  const type = unifiedType(results);
  return caseOf(
    parts.map((part, index) => (isResult(part, index) ? cast(part, type) : checkCondition(part))),
    range,
  );
}

async function bindAggregate(term: NodeOf<Term, 'call'>, fn: AggregateFunction, scope: TermScope): Promise<Expression> {
  const { range, distinct = false } = term;
  const { aggregations } = scope;
  if (!aggregations)
    throw queryError(
      `${fn.name} sums up many rows, so it cannot stand here. Use it in SELECT or HAVING, or in a subquery.`,
      range,
    );
  const inner = { ...scope, aggregations: undefined, preferAliases: false };
  const args = bindArguments(fn, await bindTerms(term.args, inner), range);
  const filter = term.filter && (await bindCondition(term.filter, inner));
  if ([...aggregations.values()].some(({ column }) => args.some(({ columns }) => columns.has(column)))) {
    throw queryError(`${fn.name} cannot take another aggregate. Compute that in a subquery.`, range);
  }
  const key = `${fn.name} ${distinct} ${filter?.key} ${args.map((arg) => arg.key).join()}`;
  if (!aggregations.has(key)) {
    const name = `${fn.name}(${distinct ? 'DISTINCT ' : ''}${args.map((arg) => print(arg)).join(', ') || '*'})`;
    const column = {
      name,
      type: resultOf<SqlType>(fn.returns, args, range),
      base: [...(args[0]?.columns ?? [])][0]?.base,
    };
    aggregations.set(key, { column, fn, args, distinct, filter, range });
  }
  return reference(aggregations.get(key)!.column, range);
}

async function bindCall(term: NodeOf<Term, 'call'>, scope: TermScope): Promise<Expression> {
  const { name, range } = term;
  if (sameName(name.text, 'spark_partition_id')) return callByName('coalesce', [reference(PARTITION_ID, range)], range);
  const fn = findFunction(name);
  if (fn.kind === 'aggregate') return bindAggregate(term, fn, scope);
  if (fn.kind === 'generator')
    throw queryError(`${fn.name} makes rows, so it has to stand alone in the SELECT list.`, range);
  if (term.distinct || term.filter)
    throw queryError(`DISTINCT and FILTER are for aggregates, and ${fn.name} is not one.`, range);
  const args = await bindTerms(term.args, scope);
  return fn.name === 'if' && args.length === 3 ? bindChoice(args, range) : bindScalar(fn, args, range);
}

export async function bindTerm(term: Term, scope: TermScope): Promise<Expression> {
  const { environment } = scope;
  switch (term.kind) {
    case 'literal':
      return literal(term.value, term.type, term.range);
    case 'column':
      return bindName(term.name, scope);
    case 'field':
      return bindField(term, scope);
    case 'call':
      return bindCall(term, scope);
    case 'cast':
      return cast(await bindTerm(term.of, scope), term.type, term.lenient, term.range);
    case 'case': {
      const parts = await bindTerms(
        term.branches.flatMap(({ when, result }) => [when, result]),
        scope,
      );
      return bindChoice(
        [...parts, term.otherwise ? await bindTerm(term.otherwise, scope) : literal(null, NULL)],
        term.range,
      );
    }
    case 'subquery': {
      const tested = term.of && (await bindTerm(term.of, scope));
      return bindSubquery(term, await environment.bindQuery(term.query, environment), tested, environment.context);
    }
  }
}
