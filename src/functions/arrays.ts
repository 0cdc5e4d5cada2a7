import { sequence } from '../util/collections.ts';
import { queryError } from '../util/errors.ts';
import { toText } from '../values/text.ts';
import { arrayOf, BIGINT, BOOLEAN, elementOf, STRING, type SqlType } from '../values/types.ts';
import { compareValues, rowKey, type Value } from '../values/value.ts';
import { defineGenerator, defineScalar, type SqlFunction } from './define.ts';
import { firstType } from './general.ts';

const LONGEST_SEQUENCE = 10_000_000;

function elementType([type]: readonly SqlType[]): SqlType {
  return elementOf(type!);
}

export function distinctValues(values: readonly Value[]): Value[] {
  return [...new Map(values.map((value) => [rowKey([value]), value])).values()];
}

export const arrays: readonly SqlFunction[] = [
  defineScalar({
    name: 'array',
    summary: 'An array. `a[0]` is its first element.',
    example: 'array(4, 5)[0]',
    params: ['...elements: same'],
    takesNull: true,
    returns: (types) => arrayOf(firstType(types)),
    call: (elements) => [...elements],
  }),
  defineScalar({
    name: 'sequence',
    summary: 'Whole numbers from `start` to `stop`, both included.',
    example: 'sequence(1, 7, 3)',
    params: ['start: integer', 'stop: integer', 'step?: integer'],
    returns: arrayOf(BIGINT),
    call([start, stop, step = stop < start ? -1 : 1]) {
      const length = Math.floor((stop - start) / step) + 1;
      if (!(length >= 1 && length <= LONGEST_SEQUENCE))
        throw queryError(`A sequence holds 1 to ${LONGEST_SEQUENCE} numbers. Check its bounds and step.`);
      return sequence(length).map((index) => start + index * step);
    },
  }),
  defineScalar({
    name: 'size',
    aliases: ['cardinality', 'array_size'],
    summary: 'The number of elements.',
    example: 'size(array(4, 5))',
    params: ['array: array'],
    returns: BIGINT,
    call: ([array]) => array.length,
  }),
  defineScalar({
    name: 'get',
    summary: 'The same as `array[index]`: counts from 0, and gives NULL outside the array.',
    example: 'get(array(4, 5), 1)',
    params: ['array: array', 'index: integer'],
    returns: elementType,
    call: ([array, index]) => array[index] ?? null,
  }),
  defineScalar({
    name: 'element_at',
    summary: 'An element, counted from 1, or from the end if negative.',
    example: 'element_at(array(4, 5), -1)',
    params: ['array: array', 'position: integer'],
    returns: elementType,
    call: ([array, position]) => (position === 0 ? null : (array.at(position > 0 ? position - 1 : position) ?? null)),
  }),
  defineScalar({
    name: 'array_contains',
    summary: 'Whether the array holds the value.',
    example: 'array_contains(array(4, 5), 5)',
    params: ['array: array', 'value: any'],
    returns: BOOLEAN,
    call: ([array, value]) =>
      array.some((element) => compareValues(element, value) === 0) || (array.includes(null) ? null : false),
  }),
  defineScalar({
    name: 'array_distinct',
    summary: 'The array without repeats.',
    example: 'array_distinct(array(4, 5, 4))',
    params: ['array: array'],
    returns: firstType,
    call: ([array]) => distinctValues(array),
  }),
  defineScalar({
    name: 'sort_array',
    summary: 'The array in order, by default ascending. NULL counts as least.',
    example: 'sort_array(array(5, 4))',
    params: ['array: array', 'ascending?: boolean'],
    returns: firstType,
    call: ([array, ascending = true]) => array.toSorted((a, b) => compareValues(a, b) * (ascending ? 1 : -1)),
  }),
  defineScalar({
    name: 'array_sort',
    summary: 'The array in ascending order, with NULL last.',
    example: 'array_sort(array(5, NULL, 4))',
    params: ['array: array'],
    returns: firstType,
    call: ([array]) => array.toSorted((a, b) => Number(a === null) - Number(b === null) || compareValues(a, b)),
  }),
  defineScalar({
    name: 'array_min',
    summary: 'The least element.',
    example: 'array_min(array(5, 4))',
    params: ['array: array'],
    returns: elementType,
    call: ([array]) => array.toSorted(compareValues).find((element) => element !== null) ?? null,
  }),
  defineScalar({
    name: 'array_max',
    summary: 'The greatest element.',
    example: 'array_max(array(5, 4))',
    params: ['array: array'],
    returns: elementType,
    call: ([array]) => array.toSorted(compareValues).at(-1) ?? null,
  }),
  defineScalar({
    name: 'array_join',
    summary: 'The elements as one text, skipping NULL.',
    example: "array_join(array(4, 5), '+')",
    params: ['array: array', 'separator: string'],
    returns: STRING,
    call: ([array, separator], { types }) =>
      array.flatMap((element) => (element === null ? [] : toText(element, elementType(types)))).join(separator),
  }),
  defineGenerator({
    name: 'explode',
    summary: 'A row for each element.',
    example: 'explode(array(4, 5))',
    params: ['array: array'],
    returns: (types) => [{ name: 'col', type: elementType(types) }],
    call: ([array]) => [array],
  }),
  defineGenerator({
    name: 'posexplode',
    summary: 'A row for each element, with its position from 0.',
    example: 'posexplode(array(4, 5))',
    params: ['array: array'],
    returns: (types) => [
      { name: 'pos', type: BIGINT },
      { name: 'col', type: elementType(types) },
    ],
    call: ([array]) => [sequence(array.length), array],
  }),
];
