import type { Source, Stage } from '../../tables/define.ts';
import { pointAt, type TextRange } from '../../util/errors.ts';
import type { Batches, Column } from '../../values/batch.ts';
import { ONE_ROW } from '../evaluate.ts';
import { usesOnly } from '../expression.ts';
import { splitFilters } from './filter.ts';
import { runWhole, union, type Operator } from './operator.ts';

async function* noRows(): Batches {}

function stage(step: Stage, input: Operator | undefined, wanted: ReadonlySet<Column>, range?: TextRange): Operator {
  return {
    inputs: input ? [input] : [],
    columns: [...(input?.columns ?? []), ...step.adds],
    opensFiles: step.opensFiles,
    describe: () => step.describe(wanted),
    optimize: (filters, asked) =>
      splitFilters(
        filters,
        asked,
        (condition) => input !== undefined && usesOnly(condition, input.columns),
        (passed, used) => {
          const needed = union(
            [...used].filter((column) => !step.adds.includes(column)),
            step.needs?.(used) ?? [],
          );
          return stage(step, input?.optimize(passed, needed), used, range);
        },
      ),
    async *run(context) {
      try {
        const rows = !input ? noRows() : step.opensFiles ? input.run(context) : runWhole(input, context);
        for await (const batch of step.run(rows, wanted, context)) {
          await context.checkpoint();
          yield batch;
        }
      } catch (error) {
        throw pointAt(error, range);
      }
    },
  };
}

/** The plan for a table function's stages. Their errors point at `range`. */
export function table(source: Source, range?: TextRange): Operator {
  if ('plan' in source) return source.plan as Operator;
  return stage(source, source.input && table(source.input, range), new Set(source.adds), range);
}

/** What a SELECT with no FROM reads. */
export function oneRow(): Operator {
  return table({
    describe: () => 'One row',
    adds: [],
    async *run() {
      yield ONE_ROW;
    },
  });
}
