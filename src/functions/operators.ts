// What the parser's operators mean. They are functions like any other, named by their symbols.

import { isAnyOf, operate } from '../raster/algebra.ts';
import type { Operation } from '../raster/cells.ts';
import type { Band } from '../raster/raster.ts';
import { BIGINT, BOOLEAN, DOUBLE, STRING, type SqlType } from '../values/types.ts';
import { compareValues } from '../values/value.ts';
import { alsoOnTiles } from './cellwise.ts';
import { defineScalar, type ScalarFunction } from './define.ts';

/** Whole numbers in, a whole number out. */
export function likeArguments(types: readonly SqlType[]): SqlType {
  return types.some(({ kind }) => kind === 'double') ? DOUBLE : BIGINT;
}

function arithmetic(
  name: string,
  summary: string,
  compute: (a: number, b: number) => number | null,
  cells: Operation | ((a: Band, b: Band) => Band),
  returns?: SqlType,
): ScalarFunction {
  const example = `t ${name} 2`;
  const plain = defineScalar({
    name,
    summary,
    example,
    params: ['a: number', 'b: number'],
    returns: returns ?? likeArguments,
    call: ([a, b]) => compute(a, b),
  });
  return alsoOnTiles(plain, typeof cells === 'string' ? (a, b) => operate(cells, a!, b!) : (a, b) => cells(a!, b!));
}

function bitwise(
  name: string,
  summary: string,
  compute: (a: bigint, b: bigint) => bigint,
  operation: Operation,
): ScalarFunction {
  const call = ([a, b]: [number, number]): number => Number(compute(BigInt(a), BigInt(b)));
  const plain = defineScalar({
    name,
    summary,
    example: `u ${name} 6`,
    params: ['a: integer', 'b: integer'],
    returns: BIGINT,
    call,
  });
  return alsoOnTiles(plain, (a, b) => operate(operation, a!, b!));
}

/** Each comparison on tiles, by the kernel that does it. */
export const COMPARE = {
  less: (a: Band, b: Band): Band => operate('less', a, b),
  less_equal: (a: Band, b: Band): Band => operate('lessOrEqual', a, b),
  greater: (a: Band, b: Band): Band => operate('less', b, a),
  greater_equal: (a: Band, b: Band): Band => operate('lessOrEqual', b, a),
  equal: (a: Band, b: Band): Band => operate('equal', a, b),
  unequal: (a: Band, b: Band): Band => operate('unequal', a, b),
};

function comparison(
  name: string,
  summary: string,
  holds: (order: number) => boolean,
  cells: keyof typeof COMPARE,
): ScalarFunction {
  const example = `t ${name} 2`;
  const plain = defineScalar({
    name,
    summary,
    example,
    params: ['a: same', 'b: same'],
    returns: BOOLEAN,
    call: ([a, b]) => holds(compareValues(a, b)),
  });
  return alsoOnTiles(plain, (a, b) => COMPARE[cells](a!, b!));
}

/** `decisive` is the operand that settles the answer even when the other is NULL. */
function logic(name: 'and' | 'or', decisive: boolean): ScalarFunction {
  const plain = defineScalar({
    name,
    summary: `Logical ${name}. On tiles, non-zero is true.`,
    example: `t > 1 ${name.toUpperCase()} u < 30`,
    params: ['a: boolean', 'b: boolean'],
    takesNull: true,
    returns: BOOLEAN,
    call: ([a, b]) => (a === decisive || b === decisive ? decisive : a === null || b === null ? null : !decisive),
  });
  return alsoOnTiles(plain, (a, b) => operate(name, a!, b!));
}

export const operators: readonly ScalarFunction[] = [
  arithmetic('+', 'Sum.', (a, b) => a + b, 'add'),
  arithmetic('-', 'Difference.', (a, b) => a - b, 'subtract'),
  arithmetic('*', 'Product.', (a, b) => a * b, 'multiply'),
  arithmetic(
    '/',
    'Quotient, with its fraction. A zero divisor gives NULL or NoData.',
    (a, b) => (b === 0 ? null : a / b),
    'divide',
    DOUBLE,
  ),
  arithmetic('%', 'Remainder, with the sign of `a`.', (a, b) => (b === 0 ? null : a % b), 'remainder'),
  arithmetic(
    'div',
    'Quotient, cut toward zero.',
    (a, b) => (b === 0 ? null : Math.trunc(a / b)),
    (a, b) => operate('roundTowardZero', operate('divide', a, b)),
    BIGINT,
  ),
  arithmetic(
    '<<',
    'Shifts bits left.',
    (a, b) => a * 2 ** b,
    (a, b) => operate('multiply', a, operate('power', 2, b)),
  ),
  arithmetic(
    '>>',
    'Shifts bits right.',
    (a, b) => Math.floor(a / 2 ** b),
    (a, b) => operate('roundDown', operate('divide', a, operate('power', 2, b))),
  ),
  bitwise('&', 'Bitwise and.', (a, b) => a & b, 'bitAnd'),
  bitwise('|', 'Bitwise or.', (a, b) => a | b, 'bitOr'),
  bitwise('^', 'Bitwise exclusive or. For a power, use `pow`.', (a, b) => a ^ b, 'bitXor'),
  comparison('=', 'Equal.', (order) => order === 0, 'equal'),
  comparison('<>', 'Not equal; also written `!=`.', (order) => order !== 0, 'unequal'),
  comparison('<', 'Less.', (order) => order < 0, 'less'),
  comparison('<=', 'Less or equal.', (order) => order <= 0, 'less_equal'),
  comparison('>', 'Greater.', (order) => order > 0, 'greater'),
  comparison('>=', 'Greater or equal.', (order) => order >= 0, 'greater_equal'),
  defineScalar({
    name: '<=>',
    summary: 'Equal, with NULL equal to NULL.',
    example: 'NULL <=> NULL',
    params: ['a: same', 'b: same'],
    takesNull: true,
    returns: BOOLEAN,
    call: ([a, b]) => compareValues(a, b) === 0,
  }),
  logic('and', false),
  logic('or', true),
  alsoOnTiles(
    defineScalar({
      name: 'not',
      summary: 'Logical not.',
      example: 'NOT t > 1',
      params: ['a: boolean'],
      returns: BOOLEAN,
      call: ([a]) => !a,
    }),
    (a) => operate('equal', a!, 0),
  ),
  alsoOnTiles(
    defineScalar({
      name: 'in',
      summary: 'Whether the value is one of those listed, or one that a subquery gives.',
      example: 't IN (1, 5)',
      params: ['value: same', '...choices: same'],
      takesNull: true,
      returns: BOOLEAN,
      call: ([value, ...choices]) =>
        value === null
          ? null
          : choices.some((choice) => compareValues(value, choice) === 0) || (choices.includes(null) ? null : false),
    }),
    (value, ...choices) => isAnyOf(value!, choices),
  ),
  defineScalar({
    name: '||',
    summary: 'Joins text.',
    example: "'B' || 4",
    params: ['a: string', 'b: string'],
    returns: STRING,
    call: ([a, b]) => a + b,
  }),
];
