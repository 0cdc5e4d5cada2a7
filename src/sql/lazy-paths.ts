// A raster value always has its grid, so making one opens its file. Where a query wants no more of RS_FromPath's
// raster than its path, or whether it is NULL, the planner uses the path instead and the file stays shut.

import { call, isCall, reference, rewrite, type Expression } from './expression.ts';

/** The path behind a raster that is not to be opened until it is needed. */
export function lazyPathOf(raster: Expression): Expression | undefined {
  if (raster.kind === 'column') return raster.column.path && reference(raster.column.path, raster.range);
  const [path, , eager] = raster.args;
  const isLazy = !eager || (eager.kind === 'literal' && !eager.value);
  return isCall(raster, 'RS_FromPath') && isLazy ? path : undefined;
}

export function withoutOpening(expression: Expression): Expression {
  return rewrite(expression, (part) => {
    if (part.kind !== 'call' || !['RS_BandPath', 'isnull', 'isnotnull'].includes(part.fn.name)) return undefined;
    const path = lazyPathOf(part.args[0]!);
    if (!path) return undefined;
    return part.fn.name === 'RS_BandPath' ? withoutOpening(path) : call(part.fn, [path], part.type, part.range);
  });
}
