import { sequence } from '../../util/collections.ts';
import { takeRows, type Column } from '../../values/batch.ts';
import { rowKey } from '../../values/value.ts';
import { union, type Operator } from './operator.ts';

/** Keeps the first of each set of rows that agree in `keys`. */
export function distinct(input: Operator, keys: readonly Column[]): Operator {
  return {
    inputs: [input],
    columns: input.columns,
    describe: () => 'Distinct',
    optimize: (filters, wanted) => distinct(input.optimize(filters, union(wanted, keys)), keys),
    async *run(context) {
      const seen = new Set<unknown>();
      for await (const batch of input.run(context)) {
        const columns = keys.map((column) => batch.columns.get(column)!);
        const fresh = sequence(batch.length).filter(
          (row) => seen.size < seen.add(rowKey(columns.map((values) => values[row]!))).size,
        );
        if (fresh.length > 0) yield takeRows(batch, fresh);
      }
    },
  };
}
