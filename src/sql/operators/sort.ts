import { sequence } from '../../util/collections.ts';
import { collectBatches, splitBatch, takeRows, type Column } from '../../values/batch.ts';
import { isTile } from '../../values/types.ts';
import { compareValues } from '../../values/value.ts';
import { runWhole, union, type Operator } from './operator.ts';

export type SortKey = Readonly<{ column: Column; descending: boolean; nullsFirst: boolean }>;

/** Small batches of tiles let whatever is computed from them show up bit by bit. */
const TILE_ROWS_PER_BATCH = 256;

/** Stable: rows with equal keys keep their order. */
export function sort(input: Operator, keys: readonly SortKey[]): Operator {
  return {
    inputs: [input],
    columns: input.columns,
    describe: () =>
      `Sort by ${keys.map(({ column, descending }) => `${column.name}${descending ? ' DESC' : ''}`).join(', ')}`,
    optimize: (filters, wanted) =>
      sort(
        input.optimize(
          filters,
          union(
            wanted,
            keys.map(({ column }) => column),
          ),
        ),
        keys,
      ),
    async *run(context) {
      const all = await collectBatches(runWhole(input, context));
      const columns = keys.map((key) => ({ ...key, values: all.columns.get(key.column) ?? [] }));
      const order = sequence(all.length).sort((first, second) => {
        for (const { values, descending, nullsFirst } of columns) {
          const [a, b] = [values[first]!, values[second]!];
          const reversed = a === null || b === null ? !nullsFirst : descending;
          const found = compareValues(a, b);
          if (found !== 0) return reversed ? -found : found;
        }
        return 0;
      });
      yield* splitBatch(
        takeRows(all, order),
        input.columns.some(({ type }) => isTile(type)) ? TILE_ROWS_PER_BATCH : undefined,
      );
    },
  };
}
