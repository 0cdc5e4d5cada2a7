import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { quoteName, quoteString, tokenize } from '../../src/sql/parse/tokens.ts';
import { answerTo, failureOf, problemWith } from '../support/answers.ts';
import { run, valueOf } from '../support/engine.ts';

const seed = 2;

/** 'ok' for rows, or for a query error that points inside the script. */
async function outcomeOf(script: string) {
  const problem = await problemWith(script);
  const { from, to } = problem?.range ?? { from: 0, to: 0 };
  return !problem || (problem.kind === 'query' && from >= 0 && from <= to && to <= script.length) ? 'ok' : problem;
}

const awkwardText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom('c:', '\\', "'", '"', '`', '\n', 'n', 'u0041', '--', '/*', 'r', 'select') }),
);

test('any text gives rows or a query error', async () => {
  const holds = fc.asyncProperty(fc.constantFrom('', 'SELECT '), awkwardText, async (start, text) => {
    expect(await outcomeOf(start + text)).toBe('ok');
  });
  await fc.assert(holds, { seed, numRuns: 400 });
});

test('a query with words dropped, swapped or added gives rows or a query error', async () => {
  const queries = [
    "WITH v AS ( SELECT id , array ( id , 2 ) a FROM range ( 3 ) ) SELECT DISTINCT explode ( a ) e , id FROM v WHERE id IN ( 1 , NULL ) OR 'a' LIKE '%' ORDER BY 1 DESC LIMIT 2",
    'SELECT l . id , count ( * ) c , sum ( r . id ) FILTER ( WHERE true ) FROM range ( 3 ) l LEFT JOIN range ( 2 ) r USING ( id ) GROUP BY 1 HAVING c > 0',
    'SELECT CASE id WHEN 1 THEN struct ( id ) . id ELSE ( SELECT 1 ) END , CAST ( - id AS STRING ) FROM range ( 2 ) UNION ALL VALUES ( 1.5 , NULL )',
  ].map((query) => query.split(' '));
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.subarray([...new Set(queries.flat())], { maxLength: 1 }));
  const holds = fc.asyncProperty(
    fc.constantFrom(...queries),
    fc.array(edit, { maxLength: 2 }),
    async (query, edits) => {
      const words = edits.reduce(
        (kept, [at, dropped, added]) => kept.toSpliced(at % kept.length, dropped, ...added),
        query,
      );
      expect(await outcomeOf(words.join(' '))).toBe('ok');
    },
  );
  await fc.assert(holds, { seed, numRuns: 600 });
});

test('a quoted string reads back as itself', () => {
  const holds = fc.property(awkwardText, (text) => {
    expect(tokenize(quoteString(text))).toMatchObject([{ kind: 'string', text }, { kind: 'end' }]);
  });
  fc.assert(holds, { seed, numRuns: 1000, examples: [["c:'"], ['c:\n'], ['c:\\']] });
});

test('a quoted name reaches its column', async () => {
  const words = fc.constantFrom(
    'date',
    'end',
    'table',
    'values',
    'interval',
    'cast',
    'Current_Date',
    'current_timestamp',
  );
  const holds = fc.asyncProperty(fc.oneof(awkwardText, words), async (name) => {
    const { rows } = await run(`SELECT ${quoteName(name)} FROM (SELECT 7 AS ${quoteName(name)})`);
    expect(rows).toEqual([{ [name]: 7 }]);
  });
  await fc.assert(holds, { seed, numRuns: 80 });
});

describe('operators bind as they do in JavaScript', () => {
  const chainOf = (operands: string[], operators: string[]) =>
    fc
      .array(fc.tuple(fc.constantFrom(...operators), fc.constantFrom(...operands)), { minLength: 1, maxLength: 7 })
      .map((steps) => steps.flat().slice(1).join(' '));
  // oxlint-disable-next-line no-eval -- JavaScript's own parser is the outside answer
  const inJavaScript = (text: string) => (0, eval)(text);

  test.each([
    ['arithmetic', chainOf(['1', '2', '7', '- 3', '(4 - 9)'], ['+', '-', '*', '/', '%'])],
    ['bits', chainOf(['1', '6', '12', '(3 << 1 + 1)', '(64 >> 2 >> 1)'], ['&', '|', '^', '+', '*'])],
    ['logic', chainOf(['true', 'false', 'NOT true', 'NOT false', '1 + 1 < 3', '2 > 1 * 3'], ['AND', 'OR'])],
  ])('in %s', async (_, expressions) => {
    const holds = fc.asyncProperty(expressions, async (text) => {
      const expected = inJavaScript(text.replaceAll('AND', '&&').replaceAll('OR', '||').replaceAll('NOT', '!'));
      expect(await answerTo(`(${text}) = ${expected}`)).toBe(true);
    });
    await fc.assert(holds, { seed, numRuns: 50 });
  });
});

describe('size', () => {
  const list = (length: number, item: (index: number) => string, separator: string) =>
    Array.from({ length }, (_, index) => item(index)).join(separator);
  const views = (count: number, from: (last: string) => string) =>
    `CREATE VIEW v0 AS SELECT 1 x; ${list(count, (index) => `CREATE VIEW v${index + 1} AS ${from(`v${index}`)}`, ';')}`;

  test.each([
    ['parentheses', `SELECT ${'('.repeat(5000)}1${')'.repeat(5000)}`],
    ['signs', `SELECT ${'- '.repeat(5000)}1`],
    ['NOT', `SELECT ${'NOT '.repeat(5000)}true`],
    ['calls', `SELECT ${'abs('.repeat(5000)}1${')'.repeat(5000)}`],
    ['subqueries', `${'SELECT * FROM ('.repeat(5000)}SELECT 1${')'.repeat(5000)}`],
    ['table arguments', `SELECT * FROM ${'range(TABLE '.repeat(5000)}`],
    ['types', `SELECT NULL::${'array<'.repeat(5000)}`],
    ['sums', `SELECT 1${' + 1'.repeat(5000)}`],
    ['casts', `SELECT 1${'::string::int'.repeat(3000)}`],
    ['aliases', `SELECT 1 a0, ${list(1000, (index) => `a${index} + 1 a${index + 1}`, ',')}`],
    ['joins', `SELECT 1 FROM ${list(5000, () => 'range(1)', ',')}`],
    ['views', views(300, (last) => `SELECT * FROM ${last}`)],
    ['views that double', views(40, (last) => `SELECT * FROM ${last} UNION ALL SELECT * FROM ${last}`)],
  ])('too many nested %s are a query error', async (_, script) => {
    expect(await failureOf(script)).toMatchObject({ kind: 'query', message: expect.stringContaining('more than') });
  });

  test.each([
    ['a sum of 390 terms', `SELECT id${' + 1'.repeat(389)} FROM range(1, 2)`, 390],
    ['a sum of 390 tiles', `SELECT rf_tile_max(t${' + t'.repeat(389)}) FROM (SELECT rf_make_ones_tile(1, 1) t)`, 390],
    [
      '2,000 conditions',
      `SELECT count(*) FROM range(5) WHERE ${list(2000, (index) => `id = ${index + 2}`, ' OR ')}`,
      3,
    ],
    ['500 unions', `SELECT count(*) FROM (${list(500, (index) => `SELECT ${index % 9}`, ' UNION ')})`, 9],
    ['240 joins', `SELECT count(*) FROM ${list(240, () => 'range(1)', ',')}`, 1],
    ['a tile among 3,000 values', `SELECT rf_tile_max(rf_make_ones_tile(1, 1) IN (${list(3000, String, ',')}))`, 1],
    ['BETWEEN in BETWEEN', `SELECT ${'('.repeat(40)}true${' BETWEEN true AND true)'.repeat(40)}`, true],
    [
      'aliases that double',
      `SELECT a40 FROM (SELECT id a0, ${list(40, (i) => `a${i} + a${i} a${i + 1}`, ',')} FROM range(1, 2) ORDER BY a40)`,
      2 ** 40,
    ],
  ])('%s can be run', async (_, script, expected) => {
    expect(await valueOf(script)).toBe(expected);
  });
});
