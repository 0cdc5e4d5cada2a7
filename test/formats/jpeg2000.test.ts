import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeJpeg2000 } from '../../src/formats/jpeg2000/decode.ts';
import { blockAt, blockRange } from '../../src/formats/stored-image.ts';
import { run } from '../support/engine.ts';
import { bandsAmong, openAmong, outcomeOf } from '../support/file-sets.ts';
import { anyDamage, checkAsync } from '../support/random.ts';
import { jpeg2000Fixture } from '../support/samples-other.ts';

const open = (name) => openAmong({ [name]: jpeg2000Fixture(name) }, name);
const read = (name, count) => bandsAmong({ [name]: jpeg2000Fixture(name) }, name, count);

/** What the fixtures were written from. */
function pattern(low, step, band = 0) {
  return Array.from({ length: 40 * 36 }, (_, at) => low + step * (((at % 40) >> 2) + 3 * ((at / 40) >> 2) + 5 * band));
}

test.each([
  ['grey.jp2', 1, 1000, 100],
  ['five.j2k', 5, -20_000, 500],
  ['deep.jp2', 1, -400_000, 20_000],
  ['palette.jp2', 1, 0, 1],
])('%s gives the cells that were written', async (name, count, low, step) => {
  expect(await read(name, count)).toEqual(Array.from({ length: count }, (_, band) => pattern(low, step, band)));
});

/** `five.j2k` with its tile parts rearranged, which makes its table of their lengths wrong, so that is struck out. */
function rearranged(arrange) {
  const bytes = Buffer.from(jpeg2000Fixture('five.j2k'));
  let at = 2;
  for (; bytes.readUInt16BE(at) !== 0xff90; at += 2 + bytes.readUInt16BE(at + 2))
    if (bytes.readUInt16BE(at) === 0xff55) bytes.writeUInt16BE(0xff64, at);
  const [header, parts] = [bytes.subarray(0, at), []];
  for (; at < bytes.length - 2; at += parts.at(-1).length)
    parts.push(bytes.subarray(at, at + bytes.readUInt32BE(at + 6)));
  return Buffer.concat([header, ...arrange(parts), bytes.subarray(-2)]);
}

test.each([
  ['all tiles mixed', (parts) => parts.toSorted((a, b) => a[10] - b[10])],
  ['two tiles mixed', (parts) => parts.with(2, parts[3]).with(3, parts[2])],
  ['no length for the last', (parts) => (parts.at(-1).writeUInt32BE(0, 6), parts)],
])('tile parts with %s give the same cells', async (_, arrange) => {
  expect((await bandsAmong({ 'a.j2k': rearranged(arrange) }, 'a.j2k', 5))[4]).toEqual(pattern(-20_000, 500, 4));
});

test('alpha masks the colours and not itself', async () => {
  const [red, , , alpha] = await read('alpha.jp2', 4);
  expect(red).toEqual(pattern(-15, 4).map((cell) => (cell > 0 ? cell : NaN)));
  expect(alpha).toEqual(pattern(-15, 4).map((cell) => Math.max(cell, 0)));
});

test('a palette is kept', async () => {
  expect([...(await open('palette.jp2')).bands[0].palette.subarray(4, 8)]).toEqual([1, 9, 254, 255]);
});

test.each([
  ['grey.jp2', 32633, [10, 0, 500_000, 0, -10, 4_000_000]],
  ['deep.jp2', 4326, [0.5, 0, 10, 0, -0.5, 50]],
  ['palette.jp2', 3035, [10, 0, 500_000, 0, -10, 4_000_000]],
  ['five.j2k', undefined, [1, 0, 0, 0, 1, 0]],
])('%s lies where it was put', async (name, epsg, transform) => {
  const { grid } = await open(name);
  expect([grid.crs?.epsg, grid.transform]).toEqual([epsg, transform]);
});

test('only the tiles that are wanted are decoded', async () => {
  const script = `SELECT rf_tile_sum(proj_raster) AS sum FROM read_raster('a.jp2', tile_dimensions => array(8, 8)) LIMIT 1`;
  const { rows, progress } = await run(script, { 'a.jp2': jpeg2000Fixture('overviews.jp2') });
  expect([rows[0].sum, progress.blocksDecoded]).toEqual([77 * 64, 1]);
});

test('a tile can be decoded at half its size, for previews', async () => {
  const { image } = (await open('overviews.jp2')).bands[0];
  expect(image.levels.map(({ width, blockWidth }) => `${width}/${blockWidth}`)).toEqual(['300/128', '150/64']);
  const block = blockAt(image, image.levels[1], 0, 149, 129);
  const { offset, length } = blockRange(block);
  const cells = await decodeJpeg2000(jpeg2000Fixture('overviews.jp2').slice(offset, offset + length), block);
  expect([cells.length, cells[0], cells[64 + 21], cells[22]]).toEqual([128, 77, 77, 0]);
});

test.each(['grey.jp2', 'five.j2k'])('%s is refused as it opens when it is cut off', async (name) => {
  const bytes = jpeg2000Fixture(name);
  for (const length of [20, 100, bytes.length - 40])
    await expect(openAmong({ [name]: bytes.slice(0, length) }, name)).rejects.toThrow(`${name} is cut short`);
});

test('a header that claims a vast tile is refused', async () => {
  const bytes = jpeg2000Fixture('five.j2k');
  for (const at of [8, 12]) new DataView(bytes.buffer).setUint32(at, 200_000);
  for (const at of [24, 28]) new DataView(bytes.buffer).setUint32(at, 100_000);
  await expect(openAmong({ 'a.j2k': bytes }, 'a.j2k')).rejects.toThrow(/a\.j2k claims .* bytes in one block/);
});

test.each(['grey.jp2', 'five.j2k', 'deep.jp2'])('damage to %s is survived, and spoils no later file', async (name) => {
  const bytes = jpeg2000Fixture(name);
  const kept = name.endsWith('jp2') ? 8 : 4;
  const property = fc.asyncProperty(anyDamage, async (damage) => {
    const damaged = Buffer.concat([bytes.subarray(0, kept), damage(bytes.subarray(kept))]);
    expect(await outcomeOf(name, damaged)).toMatch(/^(read|refused)$/);
  });
  await checkAsync(property, 50);
  expect(await read('grey.jp2', 1)).toEqual([pattern(1000, 100)]);
});
