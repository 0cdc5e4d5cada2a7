import { describe, expect, test } from 'vitest';
import { Engine } from '../../src/engine.ts';
import { columnOf, rowsOf } from '../support/answers.ts';
import { platformWith, run } from '../support/engine.ts';

const PLOTS = `CREATE VIEW plots(id, crop, area) AS
  VALUES (1, 'rye', 4), (2, 'oats', 1), (3, 'rye', NULL), (4, NULL, 7), (5, 'oats', 1);`;

const first = (query: string) => columnOf(PLOTS + query);
const rows = (query: string) => rowsOf(PLOTS + query);
const names = async (query: string) => first(`DESCRIBE ${query}`);

describe('statements', () => {
  test('only the last statement gives rows, and empty ones are skipped', async () => {
    expect(await rowsOf('SELECT 1;; -- one\n /* two */ SELECT 2;')).toEqual([[2]]);
  });

  test("a script that ends with a view gives the view's rows", async () => {
    expect((await run('CREATE OR REPLACE TEMP VIEW v AS SELECT 1 AS a')).rows).toEqual([{ a: 1 }]);
  });

  test('a replaced view may build on its old self', async () => {
    expect(await first('CREATE OR REPLACE VIEW plots AS SELECT id * 10 FROM plots WHERE id < 3')).toEqual([10, 20]);
  });

  test('DESCRIBE lists the names and types of a view, a table function or a query', async () => {
    expect((await run(`${PLOTS} DESCRIBE plots`)).rows).toEqual([
      { col_name: 'id', data_type: 'bigint' },
      { col_name: 'crop', data_type: 'string' },
      { col_name: 'area', data_type: 'bigint' },
    ]);
    expect(await rowsOf('DESC TABLE range(3)')).toEqual([['id', 'bigint']]);
    expect(await rowsOf('DESCRIBE SELECT array(struct(1.5 AS x)) a')).toEqual([['a', 'array<struct<x:double>>']]);
  });

  test('a prepared query tells the columns of each view', async () => {
    const { views } = await new Engine(platformWith()).prepare(`${PLOTS} SELECT 1`);
    expect(views.plots!.map(({ name }) => name)).toEqual(['id', 'crop', 'area']);
  });

  test('case does not matter, and backticks hold any name', async () => {
    expect(await first('sElEcT `My ``ID``` FrOm (SELECT ID AS `my ``id``` FROM PLOTS) LIMIT 1')).toEqual([1]);
  });
});

describe('the SELECT list', () => {
  test('an unnamed expression is named by its text', async () => {
    expect(await names('SELECT id,  area   * 2, p.crop, 1 one FROM plots p')).toEqual([
      'id',
      'area * 2',
      'crop',
      'one',
    ]);
  });

  test('* takes EXCEPT, a table or a struct', async () => {
    expect(await names('SELECT * EXCEPT (crop, AREA) FROM plots')).toEqual(['id']);
    expect(await names('SELECT r.*, p.* EXCEPT (id) FROM plots p, range(1) r')).toEqual(['id', 'crop', 'area']);
    expect(await rows('SELECT s.* FROM (SELECT struct(id, area AS a) s FROM plots) LIMIT 1')).toEqual([[1, 4]]);
  });

  test('an item may use an earlier alias, but a column of that name comes first', async () => {
    expect(await rows('SELECT id + 1 AS a, a * 2, 9 AS area, area + 0 FROM plots LIMIT 1')).toEqual([[2, 4, 9, 4]]);
  });

  test('explode repeats the row, and drops it for an empty or NULL array', async () => {
    const source = 'VALUES (1, array(7, 8)), (2, array()), (3, NULL) t(id, a)';
    expect(await rowsOf(`SELECT id, explode(a) FROM ${source}`)).toEqual([
      [1, 7],
      [1, 8],
    ]);
    expect((await run(`SELECT posexplode(a) AS (i, v) FROM ${source} ORDER BY v DESC`)).rows[0]).toEqual({
      i: 1,
      v: 8,
    });
  });
});

describe('clauses', () => {
  test.each([
    ['WHERE drops rows whose condition is NULL', 'SELECT id FROM plots WHERE NOT area > 2', [2, 5]],
    ['DISTINCT keeps one NULL', 'SELECT DISTINCT crop FROM plots', ['rye', 'oats', null]],
    ['NULL sorts first, and ties keep their order', 'SELECT id FROM plots ORDER BY area', [3, 2, 5, 1, 4]],
    ['NULL sorts last when descending', 'SELECT id FROM plots ORDER BY area DESC, id DESC', [4, 1, 5, 2, 3]],
    ['NULLS LAST moves NULL', 'SELECT area FROM plots ORDER BY 1 NULLS LAST', [1, 1, 4, 7, null]],
    ['NULLS FIRST moves NULL', 'SELECT area FROM plots ORDER BY 1 DESC NULLS FIRST', [null, 7, 4, 1, 1]],
    ['ORDER BY prefers an alias to a column', 'SELECT -id AS id FROM plots ORDER BY id LIMIT 1', [-5]],
    ['ORDER BY sees what * selects', 'SELECT a.* FROM range(2) a, range(1) b ORDER BY id DESC', [1, 0]],
    ['LIMIT and OFFSET cut across batches', 'SELECT id FROM range(9000) LIMIT 1 + 1 OFFSET 4095', [4095, 4096]],
    ['LIMIT 0 gives no rows', 'SELECT id FROM plots LIMIT 0', []],
    ['LIMIT ends a vast table', 'SELECT id FROM range(1000000000000) WHERE id % 2 = 1 LIMIT 2', [1, 3]],
    ['a filter stays above a LIMIT', 'SELECT * FROM (SELECT id FROM plots LIMIT 2) WHERE id > 1', [2]],
    ['range counts down', 'SELECT * FROM range(5, 0, step => -2)', [5, 3, 1]],
    ['NULL forms one group', 'SELECT count(*) FROM plots GROUP BY crop ORDER BY crop', [1, 2, 2]],
    ['GROUP BY takes a position', 'SELECT id % 2 FROM plots GROUP BY 1', [1, 0]],
    ['GROUP BY takes an alias', 'SELECT id % 2 AS odd FROM plots GROUP BY odd', [1, 0]],
    ['GROUP BY ALL takes what is not aggregated', 'SELECT sum(id), crop FROM plots GROUP BY ALL', [4, 7, 4]],
    ['a key may be computed on', 'SELECT (id % 2) * 10 + count(*) FROM plots GROUP BY id % 2', [13, 2]],
    ['arrays group by their elements', 'SELECT count(*) FROM plots GROUP BY array(area)', [1, 2, 1, 1]],
    ['HAVING takes an unselected aggregate', 'SELECT crop FROM plots GROUP BY crop HAVING sum(id) > 4', ['oats']],
    [
      "an aggregate's alias hides a column in HAVING",
      'SELECT sum(area) area FROM plots GROUP BY crop HAVING area = 2',
      [2],
    ],
    ['HAVING works without GROUP BY', 'SELECT count(*) FROM plots HAVING count(*) > 9', []],
    [
      'ORDER BY takes an aggregate',
      'SELECT crop FROM plots GROUP BY crop ORDER BY max(id) DESC',
      ['oats', null, 'rye'],
    ],
    ['an aggregate of no rows gives one row', 'SELECT count(*) FROM plots WHERE false', [0]],
    ['no rows give no groups', 'SELECT count(*) FROM plots WHERE false GROUP BY crop', []],
    ['UNION ALL keeps repeats and widens types', 'SELECT 1 UNION ALL SELECT 1 UNION ALL SELECT 0.5', [1, 1, 0.5]],
    ['UNION drops the repeats before it', 'SELECT 1 UNION ALL SELECT 1 UNION SELECT 2 UNION ALL SELECT 2', [1, 2, 2]],
    ['ORDER BY covers a whole union', '(SELECT id FROM plots LIMIT 2) UNION ALL SELECT 9 ORDER BY id DESC', [9, 2, 1]],
    ['WITH sees its earlier names', 'WITH a AS (SELECT 1 x), b(y) AS (SELECT x + 1 FROM a) SELECT y FROM b', [2]],
    [
      'WITH hides a view only inside itself',
      'SELECT count(*) FROM (WITH plots AS (SELECT 1) SELECT * FROM plots), plots',
      [5],
    ],
  ])('%s', async (_, query, expected) => {
    expect(await first(query)).toEqual(expected);
  });
});

describe('subqueries', () => {
  test.each([
    ['a scalar subquery is one value', 'SELECT id FROM plots WHERE area > (SELECT avg(area) FROM plots)', [1, 4]],
    ['one with no rows is NULL', 'SELECT (SELECT id FROM plots WHERE false)', [null]],
    ['IN looks among its rows', 'SELECT id FROM plots WHERE id IN (SELECT area FROM plots)', [1, 4]],
    ['NOT IN holds nowhere if it gives a NULL', 'SELECT id FROM plots WHERE id NOT IN (SELECT area FROM plots)', []],
    ['nothing is in no rows, not even NULL', 'SELECT NULL IN (SELECT id FROM plots WHERE false)', [false]],
    ['EXISTS needs one row', 'SELECT EXISTS (SELECT * FROM range(1000000000000))', [true]],
  ])('%s', async (_, query, expected) => {
    expect(await first(query)).toEqual(expected);
  });
});
