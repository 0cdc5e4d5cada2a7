import { defineScalar } from '../../functions/define.ts';
import { resolveUri } from '../../io/uri.ts';
import type { Column } from '../../values/batch.ts';
import { STRING } from '../../values/types.ts';
import { call, literal, reference, type Expression } from '../expression.ts';

const relativeTo = defineScalar({
  name: 'relative to',
  summary: 'Resolves a path against the file that it was found in.',
  params: ['path: string', 'base: string'],
  takesNull: true,
  returns: STRING,
  call: ([path, base]) => (path && base ? resolveUri(path, base) : path),
});

/** The file that a column's text came from, or NULL. */
export function baseOf({ base }: Column): Expression {
  return typeof base === 'object' ? reference(base) : literal(base ?? null, STRING);
}

/** A relative path that comes from a CSV file is relative to that file. */
export function resolvedPath(path: Expression): Expression {
  const source = [...path.columns].find(({ base }) => base);
  return source && path.type.kind === 'string' ? call(relativeTo, [path, baseOf(source)], STRING, path.range) : path;
}
