import { describe, expect, test } from 'vitest';
import { FORMATS } from '../../src/cli/output.ts';
import { Engine } from '../../src/engine.ts';
import { quoteString } from '../../src/sql/parse/tokens.ts';
import { platformWith } from '../support/engine.ts';
import { CRS, EXAMPLE_FILES, gdal, geoTiff, NORTH, WEST } from '../support/scenes.ts';

const southUp = geoTiff({
  width: 3,
  height: 2,
  bands: [new Uint8Array(6)],
  geoTransform: [WEST, 10, 0, NORTH - 20, 0, 10],
});

async function print(format: string, script: string) {
  const query = await new Engine(platformWith({ ...EXAMPLE_FILES, 'south-up.tif': southUp })).prepare(script);
  let text = '';
  for await (const piece of FORMATS.get(format)!(query.columns, query.rows())) text += piece;
  return text;
}

const KINDS = `SELECT NULL AS a, sqrt(-1) AS b, -1e999 AS c, struct(1 AS x) AS d, TIMESTAMP '2020-07-04 10:30:00' AS e, st_point(1, 2) AS f`;

describe('json', () => {
  test('has null for NULL and NaN, objects for structs, ISO times and WKT', async () => {
    expect(JSON.parse(await print('json', KINDS))).toEqual([
      { a: null, b: null, c: '-Infinity', d: { x: 1 }, e: '2020-07-04T10:30:00.000Z', f: 'POINT (1 2)' },
    ]);
  });

  test.each([0, 9000])('is one array for %i rows', async (count) => {
    expect(JSON.parse(await print('json', `SELECT * FROM range(${count})`))).toHaveLength(count);
  });

  test('numbers a repeated name', async () => {
    expect(JSON.parse(await print('json', 'SELECT 1 a, 2 a'))).toEqual([{ a: 1, a_2: 2 }]);
  });
});

describe('csv', () => {
  test('leaves NULL and NaN empty, and writes structs as JSON', async () => {
    expect(await print('csv', KINDS)).toBe(
      'a,b,c,d,e,f\n,,-Infinity,"{""x"":1}",2020-07-04T10:30:00.000Z,POINT (1 2)\n',
    );
  });

  test('has a header with no rows, and no blank line for a lone NULL', async () => {
    expect(await print('csv', 'SELECT * FROM range(0)')).toBe('id\n');
    expect(await print('csv', 'SELECT NULL AS a')).toBe('a\n""\n');
  });

  test.each(['=1+1', '+1', '-1', '@SUM(A1)', '\t1', ' =1', '=1\n+1'])(
    'keeps %j as text for a spreadsheet',
    async (text) => {
      expect(await print('csv', `SELECT ${quoteString(text)} AS \`${text}\``)).toBe(`"'${text}"\n`.repeat(2));
    },
  );

  test('leaves negative numbers as numbers', async () => {
    expect(await print('csv', 'SELECT -1.5 AS a')).toBe('a\n-1.5\n');
  });
});

describe('geojson', () => {
  const corner = gdal.transform(CRS, 'EPSG:4326', [WEST, NORTH]).map((degrees) => expect.closeTo(degrees, 7));

  test.each([
    "* FROM read_raster('t.tif')",
    "* FROM read_raster('south-up.tif')",
    "proj_raster_path, rf_geometry(proj_raster) FROM read_raster('t.tif')",
  ])('outlines %s anticlockwise, in longitude and latitude', async (query) => {
    const [{ geometry, properties }] = JSON.parse(await print('geojson', `SELECT ${query}`)).features;
    const ring: number[][] = geometry.coordinates[0];
    expect(ring).toContainEqual(corner);
    expect(
      ring.slice(1).reduce((area, [x, y], at) => area + (ring[at]![0]! - x!) * (ring[at]![1]! + y!), 0),
    ).toBeGreaterThan(0);
    expect(Object.keys(properties)).toEqual(['proj_raster_path']);
  });

  test('refuses coordinates with no CRS that cannot be longitude and latitude', async () => {
    const script = "SELECT st_geometry(rf_extent(proj_raster)) FROM read_raster('t.tif')";
    await expect(print('geojson', script)).rejects.toThrow('st_reproject');
  });

  test('needs a geometry or a tile', async () => {
    await expect(print('geojson', 'SELECT 1')).rejects.toThrow('geometry or tile column');
  });
});

describe('table', () => {
  test('aligns numbers right, and blanks control characters', async () => {
    expect(await print('table', String.raw`VALUES (10, 'a\u001bb'), (1 / 3, NULL)`)).toBe(
      ['        col1  col2', '────────────  ────', '          10  a b', '0.3333333333  NULL', '(2 rows)', ''].join(
        '\n',
      ),
    );
  });

  test('says when rows are left out', async () => {
    expect(await print('table', 'SELECT * FROM range(1001)')).toMatch(/999\n\(1,001 rows; the first 1000 are shown/);
  });
});
