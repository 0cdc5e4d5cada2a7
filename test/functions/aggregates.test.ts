import { expect, test } from 'vitest';
import { answerTo } from '../support/answers.ts';

const ROWS = "VALUES (NULL, 'a'), (2, 'b'), (4, 'c'), (4, 'd'), (10, NULL) t(x, s)";

test.each([
  ['count(*)', 5, 0],
  ['count(x)', 4, 0],
  ['count(x, s)', 3, 0],
  ['count(DISTINCT x)', 3, 0],
  ['count_if(x > 2)', 3, 0],
  ['sum(x)', 20, null],
  ['sum(DISTINCT x)', 16, null],
  ["sum(x) FILTER (WHERE s > 'b')", 8, null],
  ['avg(x)', 5, null],
  ['variance(x)', 12, null],
  ['var_pop(x)', 9, null],
  ['stddev_pop(x)', 3, null],
  ['stddev(x) FILTER (WHERE x = 2)', null, null],
  ['min(x)', 2, null],
  ['max(s)', 'd', null],
  ['min_by(s, x)', 'b', null],
  ['max_by(s, x)', null, null],
  ['median(x)', 4, null],
  ['percentile(x, 0.75)', 5.5, null],
  ['first(x)', null, null],
  ['first(x, true)', 2, null],
  ['last(s, skip_nulls => true)', 'd', null],
  ['bool_and(x > 1)', true, null],
  ['bool_or(x > 10)', false, null],
  ['collect_list(x)', [2, 4, 4, 10], []],
  ['collect_set(x)', [2, 4, 10], []],
])('%s is %j, and of no rows %j', async (aggregate, expected, ofNone) => {
  expect(await answerTo(`${aggregate} FROM ${ROWS}`)).toEqual(expected);
  expect(await answerTo(`${aggregate} FROM ${ROWS} WHERE false`)).toEqual(ofNone);
});

test('variance stays accurate far from zero', async () => {
  expect(await answerTo('var_pop(1e9 + id % 2) FROM range(10000)')).toBeCloseTo(0.25, 6);
});
