import type { QueryContext } from '../../tables/context.ts';
import { groupBy, sequence } from '../../util/collections.ts';
import { takeRows, type Batch, type Column } from '../../values/batch.ts';
import { Evaluator, mapBatches } from '../evaluate.ts';
import { columnsOf, conjuncts, costOf, print, type Expression } from '../expression.ts';
import { withoutOpening } from '../lazy-paths.ts';
import { opensFiles, union, type Operator } from './operator.ts';

/** The positions of the rows that meet every condition. Each is tried only on the rows that the earlier ones kept. */
export async function passingRows(
  batch: Batch,
  conditions: readonly Expression[],
  context: QueryContext,
): Promise<number[]> {
  let rows = sequence(batch.length);
  for (const condition of conditions) {
    const holds = await new Evaluator(rows.length === batch.length ? batch : takeRows(batch, rows), context).evaluate(
      condition,
    );
    rows = rows.filter((_, index) => holds[index]);
  }
  return rows;
}

export function cheapestFirst(conditions: readonly Expression[]): Expression[] {
  return conditions.toSorted((a, b) => costOf(a) - costOf(b));
}

export function printConditions(conditions: readonly Expression[]): string {
  return conditions.map((condition) => print(condition, Number(conditions.length > 1))).join(' AND ');
}

export function filter(input: Operator, conditions: readonly Expression[]): Operator {
  if (conditions.length === 0) return input;
  return {
    inputs: [input],
    columns: input.columns,
    describe(beforeOpening) {
      const onPixels = conditions.some(({ readsPixels }) => readsPixels);
      const stage = onPixels
        ? ' on pixels'
        : beforeOpening
          ? ' before opening'
          : opensFiles(input)
            ? ' before fetching'
            : '';
      return `Filter${stage}: ${printConditions(conditions)}`;
    },
    optimize: (filters, wanted) =>
      input.optimize([...conditions.map(withoutOpening).flatMap(conjuncts), ...filters], wanted),
    async *run(context) {
      const keep = async (batch: Batch): Promise<Batch> => {
        const rows = await passingRows(batch, conditions, context);
        return rows.length === batch.length ? batch : takeRows(batch, rows);
      };
      for await (const batch of mapBatches(input.run(context), conditions, context, keep))
        if (batch.length > 0) yield batch;
    },
  };
}

/**
 * The usual way to optimize: filters that `canPass` go to `build`, which gives the operator on its optimized inputs,
 * and the others run on its output.
 */
export function splitFilters(
  filters: readonly Expression[],
  wanted: ReadonlySet<Column>,
  canPass: (filter: Expression) => boolean,
  build: (passed: readonly Expression[], wanted: ReadonlySet<Column>) => Operator,
): Operator {
  const kept = cheapestFirst(filters.filter((condition) => !canPass(condition)));
  const built = build(filters.filter(canPass), union(wanted, columnsOf(kept)));
  const steps = groupBy(kept, ({ readsPixels, opensFiles: opens }) =>
    readsPixels ? 'pixels' : opens ? 'files' : 'rows',
  );
  return [...steps.values()].reduce((input, conditions) => filter(input, conditions), built);
}
