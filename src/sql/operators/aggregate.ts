import type { AggregateFunction } from '../../functions/define.ts';
import type { QueryContext } from '../../tables/context.ts';
import { getOrCreate, sequence } from '../../util/collections.ts';
import { pointAt, type TextRange } from '../../util/errors.ts';
import { batchOfRows, splitBatch, takeRows, type Batch, type Column } from '../../values/batch.ts';
import { rowKey, type Value } from '../../values/value.ts';
import { Evaluator, mapBatches } from '../evaluate.ts';
import { columnsOf, print, substitute, usesOnly, type Expression } from '../expression.ts';
import { lazyPathOf, withoutOpening } from '../lazy-paths.ts';
import { passingRows, splitFilters } from './filter.ts';
import { runWhole, type Operator } from './operator.ts';
import type { Definitions } from './project.ts';

export type Aggregation = Readonly<{
  column: Column;
  fn: AggregateFunction;
  args: readonly Expression[];
  distinct: boolean;
  filter?: Expression;
  range: TextRange;
}>;

/** The states of some of a batch's rows, and for DISTINCT, what tells their arguments apart. */
type Contribution = Readonly<{ rows: readonly number[]; states: readonly unknown[]; identities?: readonly unknown[] }>;

type Group = { keys: Value[]; states: unknown[]; seen: Set<unknown>[] };

async function contribute(
  { fn, args, distinct, filter, range }: Aggregation,
  batch: Batch,
  shared: Evaluator,
  context: QueryContext,
): Promise<Contribution> {
  const rows = filter ? await passingRows(batch, [filter], context) : sequence(batch.length);
  const evaluator = filter ? new Evaluator(takeRows(batch, rows), context) : shared;
  const states = await evaluator.callRows<unknown>(fn, args, range);
  if (!distinct) return { rows, states };
  const values = await evaluator.evaluateAll(args);
  return { rows, states, identities: rows.map((_, index) => rowKey(values.map((column) => column[index]!))) };
}

function addTo(
  groups: readonly Group[],
  slot: number,
  fn: AggregateFunction,
  { rows, states, identities }: Contribution,
): void {
  states.forEach((state, index) => {
    if (state === null) return;
    const group = groups[rows[index]!]!;
    const seen = identities && (group.seen[slot] ??= new Set());
    if (seen && seen.size === seen.add(identities[index]).size) return;
    group.states[slot] = group.states[slot] === undefined ? state : fn.merge(group.states[slot], state);
  });
}

async function finish({ fn, range }: Aggregation, state: unknown): Promise<Value> {
  try {
    return state === undefined ? fn.empty : await fn.finish(state);
  } catch (error) {
    throw pointAt(error, range);
  }
}

function inputsOf(keys: Definitions, aggregations: readonly Aggregation[]): Expression[] {
  return [...keys.values(), ...aggregations.flatMap(({ args, filter }) => (filter ? [...args, filter] : args))];
}

/** Rasters are counted by their paths, where that keeps their files shut. */
function openingLess(aggregation: Aggregation): Aggregation {
  const { fn, args, distinct, filter } = aggregation;
  const counts = fn.name === 'count' && !distinct;
  return {
    ...aggregation,
    args: args.map((arg) => withoutOpening((counts && lazyPathOf(arg)) || arg)),
    filter: filter && withoutOpening(filter),
  };
}

/** States merge in row order, so the answer does not depend on which worker finishes first. */
export function aggregate(input: Operator, keys: Definitions, aggregations: readonly Aggregation[]): Operator {
  const columns = [...keys.keys(), ...aggregations.map(({ column }) => column)];
  const computes = [...inputsOf(keys, aggregations), ...aggregations.map(({ fn }) => fn)];
  return {
    inputs: [input],
    columns,
    describe() {
      const by = keys.size > 0 ? ` by ${[...keys.values()].map((key) => print(key)).join(', ')}` : '';
      return `Aggregate${computes.some(({ readsPixels }) => readsPixels) ? ' on pixels' : ''}${by}: ${aggregations.map(({ column }) => column.name).join(', ')}`;
    },
    optimize: (filters, asked) =>
      splitFilters(
        filters,
        asked,
        (condition) => keys.size > 0 && usesOnly(condition, [...keys.keys()]),
        (passed, wanted) => {
          const used = aggregations.filter(({ column }) => wanted.has(column)).map(openingLess);
          const lazyKeys = new Map([...keys].map(([column, key]) => [column, withoutOpening(key)]));
          return aggregate(
            input.optimize(
              passed.map((condition) => substitute(condition, lazyKeys)),
              columnsOf(inputsOf(lazyKeys, used)),
            ),
            lazyKeys,
            used,
          );
        },
      ),
    async *run(context) {
      const groups = new Map<unknown, Group>();
      const groupOf = (values: Value[]): Group =>
        getOrCreate(groups, rowKey(values), () => ({ keys: values, states: [], seen: [] }));
      const only = keys.size === 0 ? groupOf([]) : undefined;
      const compute = (batch: Batch): Promise<[number, (readonly Value[])[], Contribution[]]> => {
        const evaluator = new Evaluator(batch, context);
        const contributions = aggregations.map((aggregation) => contribute(aggregation, batch, evaluator, context));
        return Promise.all([
          Promise.resolve(batch.length),
          evaluator.evaluateAll([...keys.values()]),
          Promise.all(contributions),
        ]);
      };
      for await (const [length, keyValues, contributions] of mapBatches(
        runWhole(input, context),
        computes,
        { ...context, frugal: false },
        compute,
      )) {
        const ofRow = sequence(length).map((row) => only ?? groupOf(keyValues.map((values) => values[row]!)));
        contributions.forEach((contribution, slot) => addTo(ofRow, slot, aggregations[slot]!.fn, contribution));
      }
      const rows = [...groups.values()].map(async (group) => [
        ...group.keys,
        ...(await Promise.all(aggregations.map((aggregation, slot) => finish(aggregation, group.states[slot])))),
      ]);
      yield* splitBatch(batchOfRows(columns, await Promise.all(rows)));
    },
  };
}
