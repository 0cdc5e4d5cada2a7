import { expect, test } from 'vitest';
import { columnOf } from '../support/answers.ts';
import { run, valueOf } from '../support/engine.ts';

const SIDES = `
  CREATE VIEW l(k, a) AS VALUES (1, 'a'), (2, 'b'), (NULL, 'c');
  CREATE VIEW r(k, b) AS VALUES (2, 'x'), (2, 'y'), (3, 'z'), (NULL, 'w');`;

test.each([
  ['l JOIN r ON l.k = r.k', 'bx by'],
  ['l INNER JOIN r ON r.k = l.k + 1', 'ax ay bz'],
  ['l JOIN r ON l.k <=> r.k', 'bx by cw'],
  ['l JOIN r ON l.k < r.k', 'ax ay az bz'],
  ['l JOIN r ON CAST(l.k AS STRING) = r.k * 1.0', 'bx by'],
  ['l, r WHERE l.k = r.k', 'bx by'],
  ['l CROSS JOIN r WHERE r.k = 3', 'az bz cz'],
  ['l LEFT JOIN r ON l.k = r.k', 'a- bx by c-'],
  ["l LEFT OUTER JOIN r ON l.k = r.k AND b = 'y'", 'a- by c-'],
  ["l LEFT JOIN r ON l.k = r.k AND a = 'a'", 'a- b- c-'],
  ['l LEFT JOIN r ON l.k = r.k WHERE b IS NULL', 'a- c-'],
  ['l LEFT JOIN (SELECT * FROM r WHERE false) r USING (k)', 'a- b- c-'],
  ['l RIGHT JOIN r ON l.k = r.k', 'bx by -z -w'],
  ['l FULL JOIN r ON l.k = r.k', 'a- bx by c- -z -w'],
])('FROM %s pairs the rows as %s', async (from, pairs) => {
  const found = await columnOf(`${SIDES} SELECT nvl(a, '-') || nvl(b, '-') FROM ${from}`);
  expect(found.join(' ')).toBe(pairs);
});

test('USING shows the key once, from whichever side has it', async () => {
  const { rows } = await run(`${SIDES} SELECT * FROM l FULL JOIN r USING (k) WHERE k IN (1, 3)`);
  expect(rows).toEqual([
    { k: 1, a: 'a', b: null },
    { k: 3, a: null, b: 'z' },
  ]);
});

test('a view joined to itself has two sets of columns', async () => {
  expect(await columnOf(`${SIDES} SELECT x.a || y.a FROM l x JOIN l y ON x.k < y.k`)).toEqual(['ab']);
});

test('a constant from the padded side is NULL where nothing matched', async () => {
  const query = 'SELECT one FROM l LEFT JOIN (SELECT DISTINCT k, 1 AS one FROM r) USING (k)';
  expect(await columnOf(SIDES + query)).toEqual([null, 1, null]);
});

test('a join larger than a batch loses no row', async () => {
  expect(await valueOf('SELECT count(*) FROM range(9000) a JOIN range(6000) b ON a.id % 3000 = b.id % 3000')).toBe(
    18_000,
  );
});
