// An uncorrelated subquery is a function of no columns, which runs its plan the first time it is called.

import { defineScalar } from '../../functions/define.ts';
import type { QueryContext } from '../../tables/context.ts';
import { queryError } from '../../util/errors.ts';
import { collectBatches } from '../../values/batch.ts';
import { BOOLEAN, type SqlType } from '../../values/types.ts';
import { rowKey, type Value } from '../../values/value.ts';
import { call, reference, type Expression } from '../expression.ts';
import { limit } from '../operators/limit.ts';
import { project, Projection } from '../operators/project.ts';
import type { NodeOf, Term } from '../parse/syntax.ts';
import { cast, unifiedType } from './arguments.ts';
import type { Relation } from './scope.ts';

let subqueries = 0;

function lazily<T>(load: () => Promise<T>): (use: (loaded: T) => Value) => Value | Promise<Value> {
  let loading: Promise<T> | undefined;
  let loaded: { value: T } | undefined;
  return (use) => (loaded ? use(loaded.value) : (loading ??= load()).then((value) => use((loaded = { value }).value)));
}

export function bindSubquery(
  { use, range }: NodeOf<Term, 'subquery'>,
  { plan, columns }: Relation,
  tested: Expression | undefined,
  context: QueryContext,
): Expression {
  const asCall = (type: SqlType, args: Expression[], answer: (value: Value) => Value | Promise<Value>): Expression => {
    const fn = defineScalar({
      name: `subquery_${++subqueries}`,
      summary: 'A subquery.',
      params: ['value?: any'],
      takesNull: true,
      returns: type,
      call: ([value]) => answer(value ?? null),
    });
    return call(fn, args, type, range);
  };
  if (use === 'exists') {
    const withRows = lazily(() => collectBatches(limit(plan, 1, 0).optimize([], new Set()).run(context)));
    return asCall(BOOLEAN, [], () => withRows(({ length }) => length > 0));
  }

  if (columns.length !== 1) throw queryError(`This subquery must give one column, not ${columns.length}.`, range);
  const given = reference(columns[0]!.column, range);
  const type = tested ? unifiedType([tested, given], true) : given.type;
  const projection = new Projection();
  const column = projection.columnFor(cast(given, type), 'value');
  const load = async (most: number): Promise<readonly Value[]> => {
    const rows = limit(project(plan, projection.definitions), most, 0).optimize([], new Set([column]));
    return (await collectBatches(rows.run(context))).columns.get(column) ?? [];
  };

  if (!tested) {
    const withValues = lazily(() => load(2));
    return asCall(type, [], () =>
      withValues((values) => {
        if (values.length > 1)
          throw queryError('This subquery gives more than one row. Aggregate it, or add LIMIT 1.', range);
        return values[0] ?? null;
      }),
    );
  }
  const withKeys = lazily(async () => new Set((await load(Infinity)).map((value) => rowKey([value]))));
  return asCall(BOOLEAN, [cast(tested, type)], (value) =>
    withKeys((keys) =>
      keys.size === 0 ? false : value === null ? null : keys.has(rowKey([value])) || (keys.has(null) ? null : false),
    ),
  );
}
