import { describe, expect, test } from 'vitest';
import { answerTo, columnOf } from '../support/answers.ts';
import { valueOf } from '../support/engine.ts';

const CASES = {
  literals: [
    ['1e3 + .5 + 2L + 1.5D', 1004],
    ['typeof(1) || typeof(1.0)', 'bigintdouble'],
    [String.raw`'it''s' || "a ""b""" || '\n\u00e9\''`, 'it\'sa "b"\né\''],
    [String.raw`'\d' || r'\n'`, String.raw`\d\n`],
    [String.raw`'C:\new\Bob''s\'`, "C:\\new\\Bob's\\"],
    [String.raw`'C:\\new'`, String.raw`C:\new`],
    ["DATE '2020-07-04'", '2020-07-04'],
    ["TIMESTAMP '2020-07-04 01:30:00+02:00'", '2020-07-03T23:30:00.000Z'],
  ],
  arithmetic: [
    ['7 / 2', 3.5],
    ['-7 div 2', -3],
    ['-7 % 3', -1],
    ['1 / 0', null],
    ['1 % 0', null],
    ['2 - -3', 5],
    ["'4' * 2", 8],
    ['1 << 40 | 5 & 6 ^ 1', 2 ** 40 + 5],
    ['-8 >> 1', -4],
    ['1 + 2 || 3', '33'],
  ],
  'NULL logic': [
    ['NULL + 1', null],
    ['NULL = NULL', null],
    ['NULL <=> NULL', true],
    ['1 <=> NULL', false],
    ['NOT NULL', null],
    ['NULL AND false', false],
    ['true AND NULL', null],
    ['NULL OR true', true],
    ['false OR NULL', null],
    ['NULL IS NULL', true],
    ['1 IS NOT NULL', true],
    ['NULL IS NOT TRUE', true],
    ['1 > 2 IS FALSE', true],
    ['NULL IS DISTINCT FROM 1', true],
    ['1 IN (1, NULL)', true],
    ['2 IN (1, NULL)', null],
    ['2 NOT IN (1, 3)', true],
    ['5 BETWEEN NULL AND 4', false],
    ["'a' || NULL", null],
    ['CASE NULL WHEN NULL THEN 1 ELSE 2 END', 2],
  ],
  comparison: [
    ['1 == 1.0 AND 1 != 2 AND 1 <> 2', true],
    ["'10' > 9", true],
    ["'10' > '9'", false],
    ['2 BETWEEN 2 AND 2 AND 3 NOT BETWEEN 1 AND 2', true],
    ["DATE '2020-07-04' = '2020-7-4'", true],
    ["double_nan > 1e308 AND double_nan = double_nan FROM (SELECT CAST('NaN' AS DOUBLE) double_nan)", true],
    ['array(1, 2) < array(1, 3)', true],
    ['NOT 1 = 2 OR false AND false', true],
  ],
  LIKE: [
    ["'h04v07' LIKE 'h__v%'", true],
    ["'abc' LIKE 'a.c'", false],
    ["'ab' LIKE 'ab%b'", false],
    ["'A' NOT LIKE 'a'", true],
    [String.raw`'5%' LIKE '5\%' AND 'axb' NOT LIKE 'a\_b'`, true],
    ["'A' ILIKE 'a'", true],
    ["'xB1' RLIKE '(?i)b[0-9]'", true],
    [`lpad('', 200, 'a') LIKE '${'%a'.repeat(30)}%b'`, false],
  ],
  CASE: [
    ["CASE WHEN NULL THEN 'a' WHEN true THEN 'b' WHEN true THEN 'c' END", 'b'],
    ['CASE 3 WHEN 1 THEN 1 END', null],
    ['typeof(CASE WHEN true THEN 1 ELSE 0.5 END)', 'double'],
  ],
  CAST: [
    ['CAST(-1.9 AS INT)', -1],
    ["' 12 '::int", 12],
    ['CAST(CAST(2 AS DOUBLE) AS STRING)', '2.0'],
    ["CAST('yes' AS BOOLEAN)", true],
    ['CAST(true AS INT)', 1],
    ["TRY_CAST('x' AS INT)", null],
    ['TRY_CAST(1e20 AS TIMESTAMP)', null],
    ["CAST('-inf' AS DOUBLE)", '-Infinity'],
    ["CAST('2020-07-04 23:00' AS DATE)", '2020-07-04'],
    ['CAST(CAST(90.5 AS TIMESTAMP) AS STRING)', '1970-01-01 00:01:30.5'],
    ["CAST(array(array('1', NULL)) AS array<array<int>>)", [[1, null]]],
    ["CAST(struct(1, 'a') AS STRING)", '{1, a}'],
  ],
  'arrays and structs': [
    ['array(4, 5)[1]', 5],
    ['array(4, 5)[2]', null],
    ['array(4, 5)[-1]', null],
    ['struct(1 AS a, 2).col2', 2],
    ['array(struct(1 AS a), struct(2 AS a)).A', [1, 2]],
  ],
  'date arithmetic': [
    ["DATE '2020-01-31' + INTERVAL 1 MONTH", '2020-02-29'],
    ["DATE '2020-01-01' - INTERVAL '2 hours'", '2019-12-31T22:00:00.000Z'],
    ["DATE '2020-02-28' + 2", '2020-03-01'],
    ["DATE '2020-03-01' - 1", '2020-02-29'],
    ["DATE '2020-03-01' - DATE '2020-02-01'", 29],
    ["extract(DOY FROM DATE '2020-02-01')", 32],
    ["timestampadd(DAY, 1, DATE '2020-02-28')", '2020-02-29'],
  ],
  'named arguments': [
    ['round(2.345, places => 1)', 2.3],
    ['pow(EXPONENT => 3, x => 2)', 8],
  ],
} satisfies Record<string, [string, unknown][]>;

describe.each(Object.entries<[string, unknown][]>(CASES))('%s', (_, cases) => {
  test.each(cases)('%s is %j', async (expression, expected) => {
    expect(await answerTo(expression)).toEqual(expected);
  });
});

test.each([
  "CASE WHEN s <> 'x' THEN CAST(s AS INT) ELSE 0 END",
  "if(s = 'x', 0, CAST(s AS INT))",
  "CAST(s <> 'x' AND CAST(s AS INT) > 0 AS INT)",
  "coalesce(CASE s WHEN 'x' THEN 0 END, CAST(s AS INT))",
])('%s computes only what a row needs', async (expression) => {
  expect(await columnOf(`SELECT ${expression} FROM VALUES ('1'), ('x') t(s)`)).toEqual([1, 0]);
});

test('every row of a run sees the same time', async () => {
  expect(await valueOf('SELECT count(DISTINCT now()) FROM range(100000)')).toBe(1);
});
