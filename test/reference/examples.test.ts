// Runs each `sql` block of the manual. A `text` block straight after one is what the command prints for it.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FORMATS } from '../../src/cli/output.ts';
import { Engine } from '../../src/engine.ts';
import { platformWith } from '../support/engine.ts';
import { flatTiff } from '../support/scenes.ts';

const CATALOG = 'date,cloud,red,nir\n2020-06-18,40,june/B4.tif,june/B5.tif\n2020-07-04,2,july/B4.tif,july/B5.tif\n';

const files = {
  'scenes.csv': CATALOG,
  'june/B4.tif': flatTiff(300, 300, 1000),
  'june/B5.tif': flatTiff(300, 300, 3000),
  'july/B4.tif': flatTiff(300, 300, 1000),
  'july/B5.tif': flatTiff(300, 300, 4000),
  'photo.tif': flatTiff(8, 8, 1, 2, 3, 4),
};

const EXAMPLE = /```sql\n([^]*?)```(?:\n\n```text\n([^]*?)```)?/g;
const page = (name: string) => readFileSync(`docs/${name}`, 'utf8').replaceAll('\r\n', '\n');

describe.each(['sql.md', 'differences.md'])('%s', (name) => {
  const examples = [...page(name).matchAll(EXAMPLE)].map(([, script, shown]) => [script!, shown] as const);

  test.each(examples)('%j', async (script, shown) => {
    const query = await new Engine(platformWith(files)).prepare(script);
    let printed = '';
    for await (const text of FORMATS.get('table')!(query.columns, query.rows())) printed += text;
    expect(printed).not.toContain('(0 rows)');
    expect(printed).toBe(shown ?? printed);
  });
});

test('the manual shows the catalog that its examples run on', () => {
  expect(page('sql.md')).toContain(CATALOG);
});
