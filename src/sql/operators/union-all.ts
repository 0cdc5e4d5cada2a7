import type { Column } from '../../values/batch.ts';
import { reference, substitute } from '../expression.ts';
import type { Operator } from './operator.ts';

/** An input, and which of its columns stands for each of the union's. */
export type UnionPart = Readonly<{ input: Operator; sources: ReadonlyMap<Column, Column> }>;

export function unionAll(parts: readonly UnionPart[], columns: readonly Column[]): Operator {
  return {
    inputs: parts.map(({ input }) => input),
    columns,
    describe: () => 'Union',
    optimize(filters, wanted) {
      const used = columns.filter((column) => wanted.has(column));
      const optimized = parts.map(({ input, sources }) => {
        const definitions = new Map([...sources].map(([column, source]) => [column, reference(source)]));
        const passed = filters.map((condition) => substitute(condition, definitions));
        return { input: input.optimize(passed, new Set(used.map((column) => sources.get(column)!))), sources };
      });
      return unionAll(optimized, used);
    },
    async *run(context) {
      for (const { input, sources } of parts) {
        for await (const batch of input.run(context)) {
          yield {
            length: batch.length,
            columns: new Map(columns.map((column) => [column, batch.columns.get(sources.get(column)!)!])),
          };
        }
      }
    },
  };
}
