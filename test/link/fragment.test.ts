import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeFragment, encodeFragment } from '../../src/link/fragment.ts';

const STATE = {
  script: "SELECT (nir - red) / (nir + red) AS ndvi FROM read_raster('Zürich.csv')",
  view: { longitude: 8.54, latitude: 47.37, zoom: 11.5 },
  layers: [
    {
      columns: ['ndvi'],
      ramp: 'viridis',
      reversed: false,
      percentile: 2,
      range: [-1, 1] as [number, number],
      opacity: 0.8,
      outlines: true,
    },
  ],
};

const linkTo = (json: string) => `#v1=${gzipSync(json).toString('base64url')}`;
const number = (min: number, max: number) => fc.double({ min, max, noNaN: true }).map((value) => value + 0);

test('a version 1 link opens for ever', () => {
  // Never regenerate this: links like it are in people's mail.
  const link =
    '#v1=H4sIAAAAAAACAy2OQUsDMRCF_0qYS1tMV1dbWnITqSdFsJ4sRUIy1oFsskyykbrsP_PWP9Ys7e19M_PmvR6iYWoTKNhuXjZPH2LqicVcMNqZuL3QzYUet8LbTOL5_e21TLT9Yh0T8nTyefpnMj-ViXkyAwmZ8BdUDy74A6XOIqh1tVxIcDpdebGqHlYS_kJoQNV1tRzG7RE5gtr1YILrGj9qGDNhL4F105aamZgsxZLCmMs5WlDf2kWU0CIb9Ilc-X8_GvyhqN28lnXxh1YbSkdQd9W6UJcceSwJiTsc9sMZxcBaJgoBAAA';
  expect(decodeFragment(link)).toMatchObject(STATE);
});

test('any state survives its link, which needs no escaping', () => {
  const text = fc.string({ unit: 'binary' });
  const layer = fc.record({
    columns: fc.oneof(fc.tuple(text), fc.tuple(text, text, text)),
    opacity: number(0, 1),
    reversed: fc.boolean(),
  });
  const states = fc.record(
    {
      script: text,
      view: fc.record({ longitude: number(-180, 180), latitude: number(-90, 90), zoom: number(0, 24) }),
      layers: fc.array(layer.map((style) => ({ ...STATE.layers[0]!, ...style }))),
    },
    { requiredKeys: ['script', 'layers'] },
  );
  const holds = fc.property(states, (state) => {
    expect(encodeFragment(state)).toMatch(/^#v1=[\w-]+$/);
    expect(decodeFragment(encodeFragment(state))).toMatchObject(state);
  });
  fc.assert(holds, { seed: 2 });
});

describe('a link written by hand', () => {
  test('holds any percent-encoded script', () => {
    const holds = fc.property(fc.string({ unit: 'binary' }), (script) => {
      expect(decodeFragment(`#sql=${encodeURIComponent(script)}`)).toEqual({ script, layers: [] });
    });
    fc.assert(holds, { seed: 2 });
  });

  test('may hold a bare % and + beside what the browser has encoded', () => {
    expect(decodeFragment("#sql=SELECT%201+1,%20'Z%C3%BCrich'%20LIKE%20'%v07%'")?.script).toBe(
      "SELECT 1+1, 'Zürich' LIKE '%v07%'",
    );
  });
});

describe('a bad link', () => {
  const link = encodeFragment(STATE);

  test('that is cut anywhere is refused', () => {
    for (let length = '#v1='.length; length < link.length; length++)
      expect(() => decodeFragment(link.slice(0, length))).toThrow('damaged or cut short');
  });

  test('with one character changed never opens as something else', () => {
    const outcomes = new Set();
    for (let at = '#v1='.length; at < link.length; at++) {
      try {
        outcomes.add(
          encodeFragment(decodeFragment(link.slice(0, at) + (link[at] === 'A' ? 'B' : 'A') + link.slice(at + 1))!),
        );
      } catch (error) {
        outcomes.add((error as Error).message);
      }
    }
    outcomes.delete(encodeFragment(decodeFragment(link)!));
    expect([...outcomes]).toEqual([expect.stringContaining('damaged')]);
  });

  test.each([
    '[',
    'null',
    '{"script":1,"layers":[]}',
    JSON.stringify({ ...STATE, view: { ...STATE.view, latitude: 91 } }),
  ])('that holds %s is refused', (json) => {
    expect(() => decodeFragment(linkTo(json))).toThrow('damaged');
  });

  test('from a newer version says so', () => {
    expect(() => decodeFragment(link.replace('v1', 'v2'))).toThrow('newer Tileframe');
  });

  test('that unpacks to more than 4 MB is refused', () => {
    expect(() => decodeFragment(linkTo(JSON.stringify({ ...STATE, script: ' '.repeat(5e6) })))).toThrow(
      'more than 4 MB',
    );
  });
});

test.each(['', '#', '#section-2', '#view=1'])('%j is not one of ours', (fragment) => {
  expect(decodeFragment(fragment)).toBeNull();
});
