import { sliceRows } from '../../values/batch.ts';
import { splitFilters } from './filter.ts';
import type { Operator } from './operator.ts';

/** Goes beneath computed columns, so that they are computed only for the rows that are kept. */
function sink(input: Operator, count: number, offset: number): Operator {
  return input.withInput?.((inner) => sink(inner, count, offset)) ?? limit(input, count, offset);
}

export function limit(input: Operator, count: number, offset: number): Operator {
  return {
    inputs: [input],
    columns: input.columns,
    describe: () => `Limit ${count === Infinity ? 'all' : count}${offset > 0 ? ` after ${offset}` : ''}`,
    optimize: (filters, asked) =>
      splitFilters(
        filters,
        asked,
        () => false,
        (_, wanted) => sink(input.optimize([], wanted), count, offset),
      ),
    async *run(context) {
      if (count === 0) return;
      let seen = 0;
      for await (const batch of input.run({ ...context, frugal: count < Infinity })) {
        const kept = sliceRows(batch, Math.max(0, offset - seen), offset + count - seen);
        if (kept.length > 0) yield kept;
        seen += batch.length;
        if (seen >= offset + count) return;
      }
    },
  };
}
