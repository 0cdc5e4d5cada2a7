import { operate } from '../raster/algebra.ts';
import { sequence } from '../util/collections.ts';
import { queryError } from '../util/errors.ts';
import { BOOLEAN, NULL, STRING, typeName, type SqlType } from '../values/types.ts';
import { compareValues } from '../values/value.ts';
import { alsoOnTiles } from './cellwise.ts';
import { defineScalar, type SqlFunction } from './define.ts';

export function firstType([type]: readonly SqlType[]): SqlType {
  return type ?? NULL;
}

export const general: readonly SqlFunction[] = [
  defineScalar({
    name: 'coalesce',
    aliases: ['nvl', 'ifnull'],
    summary: 'The first argument that is not NULL.',
    example: 'coalesce(NULL, 2)',
    params: ['first: same', '...others: same'],
    takesNull: true,
    returns: firstType,
    call: (values) => values.find((value) => value !== null) ?? null,
  }),
  alsoOnTiles(
    defineScalar({
      name: 'nullif',
      summary: 'NULL, or NoData, where the two are equal; otherwise the first.',
      example: 'nullif(t, 2)',
      params: ['value: same', 'unwanted: same'],
      takesNull: true,
      returns: firstType,
      call: ([value, unwanted]) => (compareValues(value, unwanted) === 0 ? null : value),
    }),
    (value, unwanted) => operate('hideWhere', value!, operate('equal', value!, unwanted!)),
  ),
  alsoOnTiles(
    defineScalar({
      name: 'if',
      aliases: ['iff'],
      summary: 'Chooses by a condition, as `CASE` does.',
      example: 'if(t > 2, u, 0)',
      params: ['condition: boolean', 'then: same', 'otherwise: same'],
      takesNull: true,
      returns: ([, type]) => type!,
      call: ([condition, then, otherwise]) => (condition ? then : otherwise),
    }),
    (condition, then, otherwise) => operate('choose', condition!, then!, otherwise!),
  ),
  defineScalar({
    name: 'isnull',
    summary: 'The same as `value IS NULL`. For NoData cells, use `isnan`.',
    example: 'isnull(t)',
    params: ['value: any'],
    takesNull: true,
    returns: BOOLEAN,
    call: ([value]) => value === null,
  }),
  defineScalar({
    name: 'isnotnull',
    summary: 'The same as `value IS NOT NULL`.',
    example: 'isnotnull(t)',
    params: ['value: any'],
    takesNull: true,
    returns: BOOLEAN,
    call: ([value]) => value !== null,
  }),
  defineScalar({
    name: 'typeof',
    summary: "The name of a value's type.",
    example: 'typeof(rf_dimensions(t))',
    params: ['value: any'],
    takesNull: true,
    returns: STRING,
    call: (_, { types }) => typeName(types[0]!),
  }),
  defineScalar({
    name: 'named_struct',
    summary: 'A struct, from names and values in turn. `struct(a, b AS c)` names the fields as a SELECT does.',
    example: "named_struct('x', 1, 'y', 2).y",
    params: ['...parts: any'],
    takesNull: true,
    returns(types, constants) {
      const fields = sequence(Math.ceil(types.length / 2)).map((pair) => ({
        name: constants[2 * pair],
        type: types[2 * pair + 1]!,
      }));
      if (fields.every(({ name, type }) => typeof name === 'string' && type))
        return { kind: 'struct', fields } as SqlType;
      throw queryError("named_struct takes names and values in turn, as in named_struct('x', 1, 'y', 2).");
    },
    call: (parts) =>
      Object.fromEntries(sequence(parts.length / 2).map((pair) => [parts[2 * pair] as string, parts[2 * pair + 1]!])),
  }),
];
