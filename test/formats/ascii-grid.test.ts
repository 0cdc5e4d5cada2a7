import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CellParser } from '../../src/formats/ascii-grid/cell-parser.ts';
import { sampleTypeOf } from '../../src/formats/stored-image.ts';
import { bandsAmong, openAmong, outcomeOf } from '../support/file-sets.ts';
import { gdal, gdalCells, gdalInfo } from '../support/gdal.ts';
import { anyDamage, checkAsync, firstDifference, randomNumbers } from '../support/random.ts';

const CORNER = 'xllcorner    100.5\nyllcorner    200\ncellsize     10';

function grid(cells, noData = '-9999', place = CORNER) {
  return `ncols        3\nnrows        2\n${place}\nNODATA_value ${noData}\n${cells}\n`;
}

const PLAIN = grid('1.5 2 3\n-9999 5 -6.25');
const open = (content) => openAmong({ 'a.asc': content }, 'a.asc');
const cellsOf = async (content) => (await bandsAmong({ 'a.asc': content }, 'a.asc'))[0];

test.each([
  grid('1 2 3\n-9999 5 16777217'),
  grid('1 2 3\n-9999 5 6', '-9999.0'),
  grid('0 0.1 3\n4 5 6', '0.0'),
  grid('1 2e1 +3\n.5 1e39 0.10000000149011611938'),
  grid('0.1 -1.7e308 3\n4 5 6', '-1.7e308'),
  grid('1 -3.4028234663852885981e+38 3\n4 5 6', '-3.4028234663852885981e+38'),
  grid('1 2 3\n4 5 6', '5', 'xllcenter    100.5\nyllcenter    200\ndx 2\ndy 3'),
])("type, cells and position are GDAL's (%#)", async (text) => {
  const [{ grid: place, bands }, info] = [await open(text), gdalInfo(text)];
  const [c, a, b, f, d, e] = info.geoTransform;
  expect(place.transform).toEqual([a, b, c, d, e, f]);
  expect(sampleTypeOf(bands[0].image.levels[0].encoding)).toBe(info.bands[0].type.toLowerCase());
  expect(await cellsOf(text)).toEqual([...gdalCells(text)]);
});

test.each(
  Object.entries({
    capitals: PLAIN.toUpperCase(),
    CRLF: PLAIN.replaceAll('\n', '\r\n'),
    CR: PLAIN.replaceAll('\n', '\r'),
    'a byte-order mark': `\ufeff${PLAIN}`,
    'UTF-16': Buffer.from(`\ufeff${PLAIN}`, 'utf16le'),
    'big-endian UTF-16 with no mark': Buffer.from(PLAIN, 'utf16le').swap16(),
    tabs: PLAIN.replaceAll(' ', '\t'),
    'wrapped rows and no last line break': grid('1.5 2\n\n 3 -9999\n5 -6.25').trim(),
    'decimal commas': PLAIN.replaceAll('.', ','),
    nan: grid('1.5 2 3\nnan 5 -6.25', 'NaN'),
  }),
)('a grid saved with %s reads the same', async (_, content) => {
  expect(await cellsOf(content)).toEqual([1.5, 2, 3, NaN, 5, -6.25]);
  expect((await open(content)).grid.transform).toEqual([10, 0, 100.5, 0, -10, 220]);
});

test('whole numbers beyond int32, and nan among whole numbers, are kept', async () => {
  expect(await cellsOf(grid('1 2 3\n4 5 5000000001'))).toEqual([1, 2, 3, 4, 5, 5_000_000_001]);
  expect(await cellsOf(grid('nan 2 3\n4 5 6'))).toEqual([NaN, 2, 3, 4, 5, 6]);
});

test.each([
  [grid('1 2 3\n4'), 'a.asc is cut short at row 2, column 2'],
  [grid('1 2 3\n4 five 6'), "a.asc has 'five' on line 8 (row 2, column 2)"],
  [grid('1,2,3\n4,5,6'), "a.asc has '1,2,3' on line 7"],
  [PLAIN.replace('cellsize     10\n', ''), 'lacks cellsize'],
  [PLAIN.replace('3', '2000000000'), 'a.asc claims'],
])('a faulty grid is refused with the place (%#)', async (text, message) => {
  await expect(open(text)).rejects.toThrow(message);
});

test('values beyond the last row bring a notice', async () => {
  expect((await open(grid('1 2 3 4\n5 6 7 8'))).notices).toEqual([expect.stringContaining('has 8 values')]);
});

test("a long grid that turns to floats late gives GDAL's cells", async () => {
  const random = randomNumbers(1);
  const cells = Float32Array.from({ length: 90_000 }, (_, at) => (at < 70_000 ? at : (random() - 0.5) * 1e4));
  const image = { width: 300, height: 300, bands: [cells], geoTransform: [0, 1, 0, 300, 0, -1] };
  const text = new TextDecoder().decode(gdal.encode(image, ['-of', 'AAIGrid'], '/tmp/long.asc'));
  expect(firstDifference(await cellsOf(text.replace(' 0.0 ', ' 0 ')), cells)).toBe(-1);
});

test('chunks may end anywhere', () => {
  const parser = new CellParser({ width: 2, height: 2, lines: 0 }, 'float64', 'a.asc');
  for (const byte of Buffer.from('-12.5 1e-3\r\nnan 0.1234567890123456789')) parser.push(Uint8Array.of(byte));
  expect(Array.from(parser.finish()[0] as Float64Array)).toEqual([-12.5, 0.001, NaN, Number('0.1234567890123456789')]);
});

test('a damaged grid is read or refused by name', async () => {
  const property = fc.asyncProperty(anyDamage, async (damage) => {
    const damaged = Buffer.concat([Buffer.from(PLAIN.slice(0, 6)), damage(Buffer.from(PLAIN.slice(6)))]);
    expect(await outcomeOf('a.asc', damaged)).toMatch(/^(read|refused)$/);
  });
  await checkAsync(property, 200);
});
