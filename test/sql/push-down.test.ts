import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsOf } from '../support/answers.ts';

const cell = fc.constantFrom('0', '1', '2', 'CAST(NULL AS INT)');
const values = fc
  .array(fc.tuple(cell, cell), { minLength: 1, maxLength: 4 })
  .map((rows) => `SELECT * FROM VALUES ${rows.map((row) => `(${row.join()})`).join()} t(a, b)`);

function conditionOn(...columns: string[]) {
  const operand = fc.constantFrom(...columns, ...columns, '1');
  const simple = fc.oneof(
    fc.tuple(operand, fc.constantFrom('=', '<', '<>', '<=>'), operand).map((parts) => parts.join(' ')),
    operand.map((name) => `${name} IS NULL`),
    operand.map((name) => `coalesce(${name}, 1) = 1`),
  );
  return fc.oneof(
    simple,
    fc.tuple(simple, fc.constantFrom('AND', 'AND', 'OR'), simple).map((parts) => parts.join(' ')),
  );
}

const SHAPES = [
  'SELECT b AS a, coalesce(a, 1) AS b FROM (?)',
  'SELECT a, 1 AS b FROM (?)',
  'SELECT a, a AS b FROM (?)',
  'SELECT DISTINCT a, b % 2 AS b FROM (?)',
  'SELECT a, count(b) AS b FROM (?) GROUP BY a',
  'SELECT max(a) AS a, count(*) AS b FROM (?)',
  'SELECT * FROM (?) ORDER BY a, b DESC LIMIT 2',
  'SELECT a, explode(array(b, 1)) AS b FROM (?)',
  'SELECT * FROM (?) UNION ALL SELECT 1, 2',
  'SELECT 1 a, 2 b UNION SELECT b, a FROM (?)',
];

/** One query twice. In `fenced` no filter can move: it cannot pass a LIMIT, or be split out of a CASE on both sides. */
type Versions = { open: string; fenced: string };

const fence = (query: string) => `SELECT * FROM (${query}) LIMIT 1000000`;

const { query: queries } = fc.letrec<{ query: Versions }>((tie) => ({
  query: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    values.map((query) => ({ open: query, fenced: query })),
    fc.tuple(tie('query'), fc.constantFrom(...SHAPES)).map(([{ open, fenced }, shape]) => ({
      open: shape.replace('?', open),
      fenced: shape.replace('?', fence(fenced)),
    })),
    fc.tuple(tie('query'), conditionOn('a', 'b')).map(([{ open, fenced }, condition]) => ({
      open: `SELECT * FROM (${open}) WHERE ${condition}`,
      fenced: `SELECT * FROM (${fence(fenced)}) WHERE ${condition}`,
    })),
    fc
      .tuple(
        tie('query'),
        tie('query'),
        fc.constantFrom('INNER', 'LEFT', 'RIGHT', 'FULL'),
        conditionOn('l.a', 'l.b', 'r.a', 'r.b'),
      )
      .map(([left, right, type, on]) => ({
        open: `SELECT l.a, r.b FROM (${left.open}) l ${type} JOIN (${right.open}) r ON ${on}`,
        fenced: `SELECT l.a, r.b FROM (${fence(left.fenced)}) l ${type} JOIN (${fence(right.fenced)}) r
          ON CASE WHEN l.a = r.a AND false THEN false ELSE ${on} END`,
      })),
  ),
}));

test('moving filters down never changes the answer', async () => {
  const holds = fc.asyncProperty(queries, conditionOn('a', 'b'), async ({ open, fenced }, condition) => {
    const answer = (query: string) => rowsOf(`SELECT * FROM (${query}) WHERE ${condition} ORDER BY a, b`);
    expect(await answer(open)).toEqual(await answer(fence(fenced)));
  });
  await fc.assert(holds, { seed: 2, numRuns: 150 });
});
