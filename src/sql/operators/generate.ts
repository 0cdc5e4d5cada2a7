import type { GeneratorFunction } from '../../functions/define.ts';
import { sequence } from '../../util/collections.ts';
import type { TextRange } from '../../util/errors.ts';
import {
  BATCH_ROWS,
  inSmallBatches,
  splitBatch,
  takeRows,
  withColumns,
  type Batch,
  type Column,
} from '../../values/batch.ts';
import type { Value } from '../../values/value.ts';
import { Evaluator, mapBatches } from '../evaluate.ts';
import { columnsOf, print, usesOnly, type Expression } from '../expression.ts';
import { splitFilters } from './filter.ts';
import { union, type Operator } from './operator.ts';

export type Generation = Readonly<{
  fn: GeneratorFunction;
  args: readonly Expression[];
  columns: readonly Column[];
  range: TextRange;
}>;

type NewRows = readonly (readonly Value[])[] | null;

/** Each tile becomes tens of thousands of rows, so few are taken at once. */
const TILES_AT_ONCE = 4;

/** Repeats each row for every row that a function such as `explode` makes of it. */
export function generate(input: Operator, generation: Generation): Operator {
  const { fn, args, columns, range } = generation;
  return {
    inputs: [input],
    columns: [...input.columns, ...columns],
    describe: () => `Generate rows: ${fn.name}(${args.map((arg) => print(arg)).join(', ')})`,
    optimize: (filters, asked) =>
      splitFilters(
        filters,
        asked,
        (condition) => usesOnly(condition, input.columns),
        (passed, wanted) =>
          generate(
            input.optimize(
              passed,
              union(
                [...wanted].filter((column) => !columns.includes(column)),
                columnsOf(args),
              ),
            ),
            generation,
          ),
      ),
    async *run(context) {
      const expand = async (batch: Batch): Promise<[Batch, NewRows[]]> => [
        batch,
        await new Evaluator(batch, context).callRows<NewRows>(fn, args, range),
      ];
      const batches = inSmallBatches(input.run(context), fn.readsPixels ? TILES_AT_ONCE : BATCH_ROWS);
      for await (const [batch, made] of mapBatches(batches, args, context, expand)) {
        const repeated = takeRows(
          batch,
          made.flatMap((rows, row) => sequence(rows?.[0]!.length ?? 0).fill(row)),
        );
        const added = columns.map((column, index) => [column, made.flatMap((rows) => rows?.[index] ?? [])] as const);
        await context.checkpoint();
        yield* splitBatch(withColumns(repeated, added));
      }
    },
  };
}
