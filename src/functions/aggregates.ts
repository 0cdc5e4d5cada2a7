import { mergeSummaries, summaryOfValue, type Summary } from '../raster/summary.ts';
import { queryError } from '../util/errors.ts';
import { arrayOf, BIGINT, BOOLEAN, DOUBLE, isTile, type SqlType } from '../values/types.ts';
import { compareValues, type Value } from '../values/value.ts';
import { distinctValues } from './arrays.ts';
import { defineAggregate, type AggregateFunction } from './define.ts';
import { likeArguments } from './operators.ts';

export function append<T>(list: T[], more: readonly T[]): T[] {
  for (const item of more) list.push(item);
  return list;
}

function sameAsFirst([type]: readonly SqlType[]): SqlType {
  return type!;
}

function statistic(
  name: string,
  summary: string,
  finish: (state: Summary) => number | null,
  aliases?: string[],
): AggregateFunction {
  const returns = name === 'sum' ? likeArguments : DOUBLE;
  return defineAggregate({
    name,
    aliases,
    summary,
    example: `${name}(n)`,
    params: ['value: number'],
    returns,
    call: ([value]) => summaryOfValue(value),
    merge: mergeSummaries,
    finish,
  });
}

function sampleVariance({ spread, count }: Summary): number | null {
  return count > 1 ? spread / (count - 1) : null;
}

function extreme(name: 'min' | 'max', sign: number): AggregateFunction[] {
  const word = name === 'min' ? 'least' : 'greatest';
  return [
    defineAggregate({
      name,
      summary: `The ${word} value.`,
      example: `${name}(n)`,
      params: ['value: any'],
      returns([type]) {
        if (isTile(type!))
          throw queryError(`Tiles have no order. For the ${word} cell, use rf_agg_stats(tile).${name}.`);
        return type!;
      },
      call: ([value]) => value,
      merge: (a, b) => (sign * compareValues(b, a) > 0 ? b : a),
      finish: (value) => value,
    }),
    defineAggregate({
      name: `${name}_by`,
      summary: `The value of the row whose key is ${word}.`,
      example: `${name}_by(n, -n)`,
      params: ['value: any', 'key: any'],
      takesNull: true,
      returns: sameAsFirst,
      call: ([value, key]) => (key === null ? null : { value, key }),
      merge: (a, b) => (sign * compareValues(b.key, a.key) > 0 ? b : a),
      finish: ({ value }) => value,
    }),
  ];
}

function pick(name: 'first' | 'last', aliases: string[]): AggregateFunction {
  return defineAggregate({
    name,
    aliases,
    summary: `The value of the ${name} row, or with \`skip_nulls\` the ${name} that is not NULL.`,
    example: `${name}(n)`,
    params: ['value: any', 'skip_nulls?: boolean'],
    takesNull: true,
    returns: sameAsFirst,
    call: ([value, skipNulls]) => (value === null && skipNulls ? null : { value }),
    merge: (a, b) => (name === 'first' ? a : b),
    finish: ({ value }) => value,
  });
}

function percentile(values: readonly number[], share: number): number {
  if (!(share >= 0 && share <= 1)) throw queryError(`A percentile is from 0 to 1, not ${share}.`);
  const sorted = Float64Array.from(values).sort();
  const position = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)]!, sorted[Math.ceil(position)]!];
  return below === above ? below : below + (above - below) * (position % 1);
}

function collect(
  name: string,
  summary: string,
  finish: (values: Value[]) => Value,
  aliases?: string[],
): AggregateFunction {
  return defineAggregate({
    name,
    aliases,
    summary,
    example: `${name}(n % 2)`,
    params: ['value: any'],
    returns: ([type]) => arrayOf(type!),
    call: ([value]) => [value],
    merge: append,
    finish,
    empty: [],
  });
}

const counting = {
  returns: BIGINT,
  merge: (a: number, b: number) => a + b,
  finish: (count: number) => count,
  empty: 0,
};

export const aggregates: readonly AggregateFunction[] = [
  defineAggregate({
    name: 'count',
    summary: 'Rows in which no argument is NULL. `count(*)` counts them all.',
    example: 'count(*)',
    params: ['...values: any'],
    call: () => 1,
    ...counting,
  }),
  defineAggregate({
    name: 'count_if',
    summary: 'Rows in which the condition holds.',
    example: 'count_if(n > 1)',
    params: ['condition: boolean'],
    call: ([holds]) => Number(holds),
    ...counting,
  }),
  statistic('sum', 'The sum.', ({ sum }) => sum),
  statistic('avg', 'The mean.', ({ sum, count }) => sum / count, ['mean']),
  statistic('variance', 'The sample variance.', sampleVariance, ['var_samp']),
  statistic('var_pop', 'The population variance.', ({ spread, count }) => spread / count),
  statistic(
    'stddev',
    'The sample standard deviation.',
    (state) => (state.count > 1 ? Math.sqrt(sampleVariance(state)!) : null),
    ['stddev_samp', 'std'],
  ),
  statistic('stddev_pop', 'The population standard deviation.', ({ spread, count }) => Math.sqrt(spread / count)),
  ...extreme('min', -1),
  ...extreme('max', 1),
  defineAggregate({
    name: 'median',
    summary: 'The middle value, or the mean of the middle two.',
    example: 'median(n)',
    params: ['value: number'],
    returns: DOUBLE,
    call: ([value]) => [value],
    merge: append,
    finish: (values) => percentile(values, 0.5),
  }),
  defineAggregate({
    name: 'percentile',
    summary: 'The exact percentile, for a share from 0 to 1, interpolated.',
    example: 'percentile(n, 0.25)',
    params: ['value: number', 'share: number'],
    returns: DOUBLE,
    call: ([value, share]) => ({ values: [value], share }),
    merge: (a, b) => (append(a.values, b.values), a),
    finish: ({ values, share }) => percentile(values, share),
  }),
  pick('first', ['first_value', 'any_value']),
  pick('last', ['last_value']),
  defineAggregate({
    name: 'bool_and',
    aliases: ['every'],
    summary: 'Whether the condition holds in every row.',
    example: 'bool_and(n > 1)',
    params: ['condition: boolean'],
    returns: BOOLEAN,
    call: ([holds]) => holds,
    merge: (a, b) => a && b,
    finish: (holds) => holds,
  }),
  defineAggregate({
    name: 'bool_or',
    aliases: ['any', 'some'],
    summary: 'Whether the condition holds in any row.',
    example: 'bool_or(n > 1)',
    params: ['condition: boolean'],
    returns: BOOLEAN,
    call: ([holds]) => holds,
    merge: (a, b) => a || b,
    finish: (holds) => holds,
  }),
  collect('collect_list', 'The values as an array, in row order, without NULL.', (values) => values, ['array_agg']),
  collect('collect_set', 'The distinct values as an array.', distinctValues),
];
