import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { ParameterKind } from '../../src/functions/define.ts';
import { FAMILIES } from '../../src/functions/registry.ts';
import { problemWith } from '../support/answers.ts';

const integer = ['0', '1', '-1', '2', '64', '9007199254740991', '-9007199254740991'];
const number = [...integer, '0.5', '1e308', 'sqrt(-1)', '1e999', '-1e999'];
const string = ["''", "'a'", "'%('", "'uint8'", "'day'", "'constructor'", "'POINT EMPTY'", "'yyyy'"];
const tile = [
  "rf_make_ones_tile(2, 1, 'uint8')",
  'rf_array_to_tile(array(1e999, NULL), 2, 1)',
  'rf_make_zeros_tile(1, 1)',
];
const geometry = [
  'st_point(1, 2)',
  'st_point(sqrt(-1), 1e999)',
  'st_makeBBOX(0, 0, 0, 0)',
  "st_geomFromWKT('POLYGON EMPTY')",
];
const numbers = ['array()', 'array(1, NULL)', 'array(0.5)'];
const time = ["DATE '0000-01-01'", "TIMESTAMP '9999-12-31 23:59:59'"];
const extent = ['st_extent(st_point(1, 2))', 'struct(0 AS xmin, 0 AS ymin, 1 AS xmax, CAST(NULL AS INT) AS ymax)'];
const any = [number, string, tile, geometry, numbers, time, extent].flatMap((values) => values.slice(0, 2));

const AWKWARD: Record<ParameterKind, string[]> = {
  any,
  same: any,
  integer,
  number,
  numbers,
  string,
  time,
  tile,
  geometry,
  extent,
  boolean: ['true', 'false'],
  array: [...numbers, `array(${tile[0]}, ${tile[1]})`],
  binary: ["CAST('a' AS BINARY)"],
  cells: [...tile, ...number],
  crs: ["'EPSG:4326'", '32617', "'nowhere'", tile[0]!],
};

test.each(Object.entries(FAMILIES))('%s: an awkward argument gives an answer or a query error', async (_, family) => {
  const crashes = [];
  for (const { name, params, opensFiles } of family.flatMap((fn) => [...(fn.forms ?? [fn])])) {
    const choices = params.map(({ kind, orTile }) =>
      fc.constantFrom(...AWKWARD[kind], ...(orTile ? tile : []), 'NULL'),
    );
    for (const args of fc.sample(fc.tuple(...choices), { seed: 2, numRuns: 12 * params.length })) {
      const isOperator = /^(\W+|and|or|in)$/.test(name);
      const script = `SELECT ${isOperator ? `(${args.join(`) ${name} (`)})` : `${name}(${args.join()})`}`;
      const problem = await problemWith(script);
      if (problem && problem.kind !== 'query' && !(opensFiles && problem.kind === 'source'))
        crashes.push(`${script}: ${problem.message}`);
    }
  }
  expect(crashes).toEqual([]);
});
