import { queryError } from '../../util/errors.ts';
import { suggest } from '../../util/suggest.ts';
import { arrayOf, BIGINT, BINARY, BOOLEAN, DATE, DOUBLE, STRING, TIMESTAMP, type SqlType } from '../../values/types.ts';
import type { Cursor } from './cursor.ts';

const TYPE_NAMES = new Map<string, SqlType>([
  ...['bigint', 'int', 'integer', 'long', 'smallint', 'short', 'tinyint', 'byte'].map(
    (name) => [name, BIGINT] as const,
  ),
  ...['double', 'float', 'real'].map((name) => [name, DOUBLE] as const),
  ...['string', 'varchar', 'text'].map((name) => [name, STRING] as const),
  ...Object.entries({ boolean: BOOLEAN, binary: BINARY, date: DATE, timestamp: TIMESTAMP }),
]);

export function parseTypeName(cursor: Cursor): SqlType {
  if (cursor.accept('array', '<')) {
    const element = cursor.nested(() => parseTypeName(cursor));
    cursor.splitShift();
    cursor.expect('>');
    return arrayOf(element);
  }
  const { text, range } = cursor.anyName('a type');
  const type = TYPE_NAMES.get(text.toLowerCase());
  if (/^(decimal|numeric)$/i.test(text))
    throw queryError('There is no decimal type. Cast to DOUBLE, and use round(x, places).', range);
  if (!type) throw queryError(`${text} is not a type.${suggest(text, TYPE_NAMES.keys())}`, range);
  return type;
}
