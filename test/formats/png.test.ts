import { crc32, deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bandsAmong, openAmong, outcomeOf } from '../support/file-sets.ts';
import { gdal, gdalCells } from '../support/gdal.ts';
import { anyDamage, checkAsync, firstDifference, randomNumbers } from '../support/random.ts';
import { noisyImage } from '../support/rasters.ts';

const CHANNELS = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const ADAM7 = ['0088', '4088', '0448', '2044', '0224', '1022', '0112'];

function word(value) {
  return [value >>> 24, value >>> 16, value >>> 8, value];
}

function chunk(type, content) {
  const checked = Buffer.concat([Buffer.from(type), Buffer.from(content)]);
  return [...word(content.length), ...checked, ...word(crc32(checked))];
}

/** Any bytes are valid rows, so they are drawn at random, with every filter. */
function png({ type = 0, bits = 8, interlace = 0, transparent = [], width = 13, claimed = width, largest = 256 }) {
  const random = randomNumbers(type + bits);
  const rows = (interlace ? ADAM7 : ['0011']).flatMap((pass) => {
    const [col, row, across, down] = Array.from(pass, Number);
    const length = Math.ceil((Math.ceil((width - col) / across) * CHANNELS[type] * bits) / 8);
    const line = (_, at) => [largest < 256 ? 0 : at % 5, ...Array.from({ length }, () => random() * largest)];
    return length > 0 ? Array.from({ length: Math.ceil((11 - row) / down) }, line).flat() : [];
  });
  const stream = deflateSync(Uint8Array.from(rows));
  const colours = Array.from({ length: type === 3 ? 3 * 2 ** bits : 0 }, (_, at) => at);
  return Uint8Array.from([
    ...Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    ...chunk('IHDR', [...word(claimed), ...word(11), bits, type, 0, 0, interlace]),
    ...(type === 3 ? chunk('PLTE', colours) : []),
    ...(transparent.length > 0 ? chunk('tRNS', transparent) : []),
    ...chunk('IDAT', stream.subarray(0, 7)),
    ...chunk('IDAT', stream.subarray(7)),
    ...chunk('IEND', []),
  ]);
}

async function differencesFromGdal(bytes, count) {
  const bands = await bandsAmong({ 'a.png': bytes }, 'a.png', count);
  return bands.map((cells, band) => firstDifference(cells, gdalCells(bytes, band))).filter((at) => at >= 0);
}

const DEPTHS = { 0: [1, 2, 4, 8, 16], 2: [8, 16], 3: [1, 4, 8], 4: [8], 6: [8] };
const KINDS = Object.entries(DEPTHS).flatMap(([type, depths]) =>
  depths.flatMap((bits) => [0, 1].map((interlace) => ({ type: Number(type), bits, interlace }))),
);

// The GDAL of gdal3.js swaps the bytes of interlaced 16-bit cells. Later releases do not.
const isMisreadByGdal = ({ bits, interlace }) => bits === 16 && interlace === 1;

test('interlaced 16-bit cells are big-endian like any others', async () => {
  const bytes = png({ bits: 16, interlace: 1 });
  const swapped = Array.from(gdalCells(bytes), (cell) => (cell >> 8) | ((cell & 255) << 8));
  expect(await bandsAmong({ 'a.png': bytes }, 'a.png')).toEqual([swapped]);
});

test.each([...KINDS.filter((kind) => !isMisreadByGdal(kind)), { type: 0, bits: 2, interlace: 1, width: 1 }])(
  "%j gives GDAL's cells",
  async (kind) => {
    expect(await differencesFromGdal(png(kind), CHANNELS[kind.type])).toEqual([]);
  },
);

test.each([
  ['a grey', { bits: 2, transparent: [0, 1] }, true],
  ['a colour', { type: 2, largest: 2, transparent: [0, 1, 0, 0, 0, 1] }, true],
  ['one palette entry', { type: 3, bits: 2, transparent: [255, 0, 128] }, true],
  ['two palette entries', { type: 3, bits: 2, transparent: [0, 0] }, false],
])('transparency of %s hides what GDAL hides', async (_, kind, hides) => {
  expect(await differencesFromGdal(png(kind), CHANNELS[kind.type ?? 0])).toEqual([]);
  expect(gdalCells(png(kind)).includes(NaN)).toBe(hides);
});

test('a palette keeps its colours and their opacity', async () => {
  const { bands } = await openAmong({ 'a.png': png({ type: 3, bits: 1, transparent: [128] }) }, 'a.png');
  expect([...bands[0].palette]).toEqual([0, 1, 2, 128, 3, 4, 5, 255]);
});

test('a file of many pages, with 16-bit alpha, is read to its end', async () => {
  const bytes = gdal.encode(noisyImage(Uint16Array, 200, 150, 2), ['-of', 'PNG'], '/tmp/long.png');
  expect(await differencesFromGdal(bytes, 2)).toEqual([]);
  const remote = await openAmong({ 'a.png': bytes }, 'a.png', { isRemote: true });
  const { offsets, byteCounts } = remote.bands[0].image.levels[0];
  expect(offsets[0] + byteCounts[0]).toBe(bytes.length);
});

test.each([
  [png({ claimed: 2 ** 30 }), /a\.png claims .* bytes in one block/],
  [png({ claimed: 2 ** 20 }), /a\.png is cut short/],
  [png({}).subarray(0, 100), /a\.png is cut short/],
  [png({}).with(19, 12), /a\.png has a damaged PNG header .*checksum/],
])('a faulty file is refused with its cause (%#)', async (bytes, message) => {
  await expect(bandsAmong({ 'a.png': bytes }, 'a.png')).rejects.toThrow(message);
});

test('a damaged file is refused or gives the true cells', async () => {
  const bytes = png({ type: 3, bits: 4, interlace: 1, transparent: [0] });
  const expected = await bandsAmong({ 'a.png': bytes }, 'a.png');
  const property = fc.asyncProperty(anyDamage, async (damage) => {
    const damaged = Uint8Array.from([...bytes.subarray(0, 4), ...damage(bytes.subarray(4))]);
    const outcome = await outcomeOf('a.png', damaged);
    expect(outcome).toMatch(/^(read|refused)$/);
    expect(outcome === 'read' ? await bandsAmong({ 'a.png': damaged }, 'a.png') : expected).toEqual(expected);
  });
  await checkAsync(property, 100);
});
