import type { QueryContext } from '../../tables/context.ts';
import type { Batches, Column } from '../../values/batch.ts';
import type { Expression } from '../expression.ts';

/** A node of a plan. */
export type Operator = Readonly<{
  inputs: readonly Operator[];
  /** The columns that it can give. */
  columns: readonly Column[];
  opensFiles?: boolean;
  /** For EXPLAIN. `beforeOpening` is set when its rows go on to name files. Undefined for a step not worth showing. */
  describe(beforeOpening: boolean): string | undefined;
  /** The same rows less those that fail `filters`, with each filter as early as it can go and only `wanted` computed. */
  optimize(filters: readonly Expression[], wanted: ReadonlySet<Column>): Operator;
  /** Set by an operator that keeps its input's rows as they are, so that a LIMIT can go beneath it. */
  withInput?(change: (input: Operator) => Operator): Operator;
  run(context: QueryContext): Batches;
}>;

export function union<T>(...groups: Iterable<T>[]): Set<T> {
  return new Set(groups.flatMap((group) => [...group]));
}

/** For an operator that needs all of its input whatever a LIMIT above it says. */
export function runWhole(operator: Operator, context: QueryContext): Batches {
  return operator.run({ ...context, frugal: false });
}

export function opensFiles(operator: Operator): boolean {
  return operator.opensFiles === true || operator.inputs.some(opensFiles);
}

/** One line for each step, with the steps that feed it indented beneath. */
export function explain(operator: Operator, beforeOpening = false): string[] {
  const line = operator.describe(beforeOpening);
  const below = operator.inputs.flatMap((input) => explain(input, beforeOpening || operator.opensFiles === true));
  return line === undefined ? below : [line, ...below.map((text) => `  ${text}`)];
}
