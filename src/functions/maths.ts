import { operate } from '../raster/algebra.ts';
import { reduceBalanced } from '../util/collections.ts';
import type { Operation } from '../raster/cells.ts';
import type { Band } from '../raster/raster.ts';
import { BIGINT, BOOLEAN, DOUBLE, type SqlType } from '../values/types.ts';
import { compareValues } from '../values/value.ts';
import { alsoOnTiles } from './cellwise.ts';
import { defineScalar, type ScalarFunction } from './define.ts';
import { likeArguments } from './operators.ts';

type Unary = Readonly<{ aliases?: string[]; returns?: SqlType | typeof likeArguments }>;

function unary(
  name: string,
  summary: string,
  compute: (x: number) => number | null,
  cells: Operation | ((x: Band) => Band),
  { aliases, returns = DOUBLE }: Unary = {},
): ScalarFunction {
  const plain = defineScalar({
    name,
    aliases,
    summary,
    example: `${name}(0.5)`,
    params: ['x: number'],
    returns,
    call: ([x]) => compute(x),
  });
  return alsoOnTiles(plain, (x) => (typeof cells === 'string' ? operate(cells, x!) : cells(x!)));
}

/** As in Spark, the logarithm of a number that has none is NULL. */
function ifPositive(compute: (x: number) => number): (x: number) => number | null {
  return (x) => (x > 0 ? compute(x) : null);
}

/** Rounds the decimal that the number prints as, so that 1.005 goes up although the nearest double is below it. */
function roundHalfAway(value: number, places: number): number {
  if (!Number.isFinite(value)) return value;
  const moved = (number: number, by: number): number => {
    const [digits, exponent] = number.toExponential().split('e');
    return Number(`${digits}e${Number(exponent) + by}`);
  };
  const rounded = Math.round(moved(Math.abs(value), places));
  return Number.isFinite(rounded) ? Math.sign(value) * moved(rounded, -places) + 0 : value;
}

function roundCells(x: Band, places?: Band): Band {
  const round = (cells: Band): Band =>
    operate('multiply', operate('sign', cells), operate('roundHalfUp', operate('absolute', cells)));
  if (!places) return round(x);
  const scale = operate('power', 10, places);
  return operate('divide', round(operate('multiply', x, scale)), scale);
}

function extreme(name: 'least' | 'greatest', sign: number): ScalarFunction {
  const plain = defineScalar({
    name,
    summary: `The ${name} argument. NULL is skipped, but NoData gives NoData.`,
    example: `${name}(t, 3)`,
    params: ['first: same', '...others: same'],
    takesNull: true,
    returns: ([type]) => type!,
    call: (values) =>
      values.reduce((best, value) =>
        best === null || (value !== null && sign * compareValues(value, best) > 0) ? value : best,
      ),
  });
  return alsoOnTiles(plain, (...bands) => reduceBalanced(bands, (a, b) => operate(name, a, b)));
}

const DEGREES = 180 / Math.PI;

export const maths: readonly ScalarFunction[] = [
  unary('abs', 'Absolute value.', Math.abs, 'absolute', { returns: likeArguments }),
  unary(
    'negative',
    'The same as `-x`.',
    (x) => 0 - x,
    (x) => operate('subtract', 0, x),
    { returns: likeArguments },
  ),
  unary('sign', '-1, 0 or 1.', Math.sign, 'sign', { aliases: ['signum'] }),
  unary('floor', 'Rounds down.', Math.floor, 'roundDown', { returns: BIGINT }),
  unary('ceil', 'Rounds up.', Math.ceil, 'roundUp', { aliases: ['ceiling'], returns: BIGINT }),
  alsoOnTiles(
    defineScalar({
      name: 'round',
      summary: 'Rounds to a number of decimal places, halves away from zero.',
      example: 'round(2.345, 2)',
      params: ['x: number', 'places?: integer'],
      returns: likeArguments,
      call: ([x, places = 0]) => roundHalfAway(x, places),
    }),
    (x, places) => roundCells(x!, places),
  ),
  unary('sqrt', 'Square root.', Math.sqrt, 'squareRoot'),
  unary('exp', 'e to the power x.', Math.exp, 'exp'),
  unary('expm1', '`exp(x) - 1`, accurate near zero.', Math.expm1, 'expm1'),
  unary('ln', 'Natural logarithm.', ifPositive(Math.log), 'log'),
  unary('log2', 'Logarithm to base 2.', ifPositive(Math.log2), 'log2'),
  unary('log10', 'Logarithm to base 10.', ifPositive(Math.log10), 'log10'),
  unary('log1p', '`ln(1 + x)`, accurate near zero.', (x) => (x > -1 ? Math.log1p(x) : null), 'log1p'),
  alsoOnTiles(
    defineScalar({
      name: 'log',
      summary: 'The natural logarithm of one argument, or with two, that of the second to the base of the first.',
      example: 'log(2, 8)',
      params: ['first: number', 'second?: number'],
      returns: DOUBLE,
      call: ([first, second]) =>
        first <= 0 || second! <= 0 ? null : second === undefined ? Math.log(first) : Math.log(second) / Math.log(first),
    }),
    (first, second) =>
      second ? operate('divide', operate('log', second), operate('log', first!)) : operate('log', first!),
  ),
  alsoOnTiles(
    defineScalar({
      name: 'pow',
      aliases: ['power'],
      summary: 'Raises to a power.',
      example: 'pow(t, 2)',
      params: ['x: number', 'exponent: number'],
      returns: DOUBLE,
      call: ([x, exponent]) => x ** exponent,
    }),
    (x, exponent) => operate('power', x!, exponent!),
  ),
  alsoOnTiles(
    defineScalar({
      name: 'mod',
      summary: 'The same as `a % b`.',
      example: 'mod(7, 3)',
      params: ['a: number', 'b: number'],
      returns: likeArguments,
      call: ([a, b]) => (b === 0 ? null : a % b),
    }),
    (a, b) => operate('remainder', a!, b!),
  ),
  alsoOnTiles(
    defineScalar({
      name: 'pmod',
      summary: 'The remainder, which is not negative when `b` is positive.',
      example: 'pmod(-7, 3)',
      params: ['a: number', 'b: number'],
      returns: likeArguments,
      call: ([a, b]) => (b === 0 ? null : a % b < 0 ? ((a % b) + b) % b : a % b),
    }),
    (a, b) => {
      const rest = operate('remainder', a!, b!);
      return operate('choose', operate('less', rest, 0), operate('remainder', operate('add', rest, b!), b!), rest);
    },
  ),
  unary('sin', 'Sine of radians.', Math.sin, 'sin'),
  unary('cos', 'Cosine of radians.', Math.cos, 'cos'),
  unary('tan', 'Tangent of radians.', Math.tan, 'tan'),
  unary('asin', 'Inverse sine, in radians.', Math.asin, 'asin'),
  unary('acos', 'Inverse cosine, in radians.', Math.acos, 'acos'),
  unary('atan', 'Inverse tangent, in radians.', Math.atan, 'atan'),
  alsoOnTiles(
    defineScalar({
      name: 'atan2',
      summary: 'The angle of the point (x, y), in radians.',
      example: 'atan2(1, 1)',
      params: ['y: number', 'x: number'],
      returns: DOUBLE,
      call: ([y, x]) => Math.atan2(y, x),
    }),
    (y, x) => operate('atan2', y!, x!),
  ),
  unary(
    'degrees',
    'Radians to degrees.',
    (x) => x * DEGREES,
    (x) => operate('multiply', x, DEGREES),
  ),
  unary(
    'radians',
    'Degrees to radians.',
    (x) => x / DEGREES,
    (x) => operate('divide', x, DEGREES),
  ),
  extreme('least', -1),
  extreme('greatest', 1),
  defineScalar({ name: 'pi', summary: 'π.', example: 'pi()', params: [], returns: DOUBLE, call: () => Math.PI }),
  alsoOnTiles(
    defineScalar({
      name: 'isnan',
      summary: 'Whether a number is NaN, or a cell is NoData.',
      example: 'isnan(t)',
      params: ['x: number'],
      takesNull: true,
      returns: BOOLEAN,
      call: ([x]) => Number.isNaN(x),
    }),
    (x) => operate('equal', operate('isData', x!), 0),
  ),
  alsoOnTiles(
    defineScalar({
      name: 'nanvl',
      summary: 'Replaces NaN, or NoData cells.',
      example: 'nanvl(t, 0)',
      params: ['x: number', 'instead: number'],
      takesNull: true,
      returns: DOUBLE,
      call: ([x, instead]) => (Number.isNaN(x) ? instead : x),
    }),
    (x, instead) => operate('fillNoData', x!, instead!),
  ),
];
