import { withColumns, type Batch, type Column } from '../../values/batch.ts';
import { Evaluator, mapBatches } from '../evaluate.ts';
import { columnsOf, isCall, print, rewrite, substitute, type Expression } from '../expression.ts';
import { lazyPathOf, withoutOpening } from '../lazy-paths.ts';
import { union, type Operator } from './operator.ts';

export type Definitions = ReadonlyMap<Column, Expression>;

/** Little can tell a tile in memory from a reference to it, so other filters need not wait for the cells. */
function withoutReading(condition: Expression): Expression {
  return rewrite(condition, (part) =>
    isCall(part, 'cast as string') || isCall(part, 'RS_BandPath')
      ? part
      : isCall(part, 'rf_tile')
        ? withoutReading(part.args[0]!)
        : undefined,
  );
}

/** Adds computed columns to its input's. */
export function project(input: Operator, definitions: Definitions): Operator {
  if (definitions.size === 0) return input;
  const [columns, expressions] = [[...definitions.keys()], [...definitions.values()]];
  return {
    inputs: [input],
    columns: [...input.columns, ...columns],
    describe() {
      const parts = [...definitions].map(([column, expression]) =>
        [...new Set([column.name, print(expression)])].join(' = '),
      );
      return `Compute${expressions.some(({ readsPixels }) => readsPixels) ? ' on pixels' : ''}: ${parts.join(', ')}`;
    },
    optimize(filters, wanted) {
      const used = new Map(
        [...definitions]
          .filter(([column]) => wanted.has(column))
          .map(([column, expression]) => [column, withoutOpening(expression)]),
      );
      const passed = filters.map((condition) => withoutReading(substitute(condition, definitions)));
      const needed = union(
        [...wanted].filter((column) => !definitions.has(column)),
        columnsOf([...used.values()]),
      );
      return project(input.optimize(passed, needed), used);
    },
    withInput: (change) => project(change(input), definitions),
    run(context) {
      const compute = async (batch: Batch): Promise<Batch> => {
        const values = await new Evaluator(batch, context).evaluateAll(expressions);
        return withColumns(
          batch,
          columns.map((column, index) => [column, values[index]!]),
        );
      };
      return mapBatches(input.run(context), expressions, context, compute);
    },
  };
}

/** Collects expressions to be computed by one `project`, and gives the column that will hold each. */
export class Projection {
  readonly definitions = new Map<Column, Expression>();

  columnFor(expression: Expression, name: string): Column {
    if (expression.kind === 'column') return expression.column;
    const lazyPath = lazyPathOf(expression);
    const column = {
      name,
      type: expression.type,
      base: [...expression.columns].find(({ base }) => base)?.base,
      path: lazyPath && this.columnFor(lazyPath, `path of ${name}`),
    };
    this.definitions.set(column, expression);
    return column;
  }
}
