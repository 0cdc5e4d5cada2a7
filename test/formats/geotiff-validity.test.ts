import { describe, expect, test } from 'vitest';
import { creation, gdal, gdalCells } from '../support/gdal.ts';
import { noisyImage, readCells } from '../support/rasters.ts';
import { writeRow } from '../support/tiff.ts';

/** Our cells and GDAL's, for each band. */
async function bothReadings(file, count = 1) {
  const bands = [...Array(count).keys()];
  return [await readCells(file, bands), bands.map((band) => gdalCells(file, band))].map((all) =>
    all.map((cells) => [...cells]),
  );
}

const FLOAT32_MAX = 3.4028234663852886e38;
const FLOATS = [
  0,
  1,
  -9999,
  -9999.9,
  0.1,
  1e20,
  1e-40,
  NaN,
  Infinity,
  -Infinity,
  FLOAT32_MAX,
  -FLOAT32_MAX,
  -3.4e38,
  -1e30,
];
const SPELLINGS = [
  ['0', '-0', '-9999', '-9999.0', ' -9999 ', '-9.999e+03', '-9999.9', '-9999,9', '0.1', '1e+20', '1e-40', '1e39', ''],
  ['nan', 'NaN', '1.#QNAN', '-1.#IND', 'inf', '-inf', '-Infinity', '1.#INF', '-1.#INF'],
  ['-3.4e38', '-3.40282e+38', '-3.4028235e+38', '-3.402823466e+38'],
  ['3.4028234663852886e+38', '-1.7976931348623157e+308'],
].flat();

describe('the NoData tag hides the cells that it does in GDAL', () => {
  test.each(SPELLINGS)("in float32, spelled '%s'", async (GdalNoData) => {
    const [ours, theirs] = await bothReadings(writeRow(Float32Array.from(FLOATS), { GdalNoData }));
    expect(ours).toEqual(theirs);
  });

  test.each(['-9999.9', 'nan', '-inf', '1e+20', '-1.7976931348623157e+308', '-1.79769e+308'])(
    "in float64, spelled '%s'",
    async (GdalNoData) => {
      const [ours, theirs] = await bothReadings(
        writeRow(Float64Array.of(...FLOATS, -Number.MAX_VALUE), { GdalNoData }),
      );
      expect(ours).toEqual(theirs);
    },
  );

  test.each([Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array].map((type) => [type.name, type]))(
    'in %s, even when it is a fraction or out of range',
    async (_, Samples) => {
      const samples = Samples.of(0, 1, 2, -1, -2, 127, 128, 255, -9999, 32_768, 65_535, 2 ** 31);
      for (const GdalNoData of [
        '0',
        '-1',
        '255',
        '256',
        '-128',
        '-9999',
        '1.5',
        '-1.5',
        '-0.5',
        '4294967295',
        'nan',
        '-inf',
      ]) {
        const [ours, theirs] = await bothReadings(writeRow(samples, { GdalNoData }));
        expect.soft([GdalNoData, ours]).toEqual([GdalNoData, theirs]);
      }
    },
  );

  test('in int64', async () => {
    const file = writeRow(BigInt64Array.of(0n, -(2n ** 63n), 2n ** 40n), { GdalNoData: '-9223372036854775808' });
    expect([...(await readCells(file))[0]]).toEqual([0, NaN, 2 ** 40]);
  });

  test.each(
    [Float32Array, Float64Array].flatMap((type) => [1, -1, 1.5, -9999, 1e20, 0.1].map((at) => [type.name, at, type])),
  )('in %s, to within a few float32 steps of %d', async (_, noData, Samples) => {
    const samples = new Samples(49).map((_, at) => noData * (1 + (at - 24) * 2 ** -25));
    const [ours, theirs] = await bothReadings(writeRow(samples, { GdalNoData: String(noData) }));
    expect(ours).toEqual(theirs);
    expect(ours[0].filter(Number.isNaN).length).toBeGreaterThan(20);
  });
});

test.each(['-nan', 'none'])(
  "a NoData tag of '%s', which GDAL 3.8 reads as 0, leaves zeros valid",
  async (GdalNoData) => {
    expect([...(await readCells(writeRow(Float32Array.of(0, NaN), { GdalNoData })))[0]]).toEqual([0, NaN]);
  },
);

test('in float64, a tag of the lowest float32 hides that value and spares ordinary ones', async () => {
  const file = writeRow(Float64Array.of(-FLOAT32_MAX, -1e30, 0), { GdalNoData: `${-FLOAT32_MAX}` });
  expect([...(await readCells(file))[0]]).toEqual([NaN, -1e30, 0]);
});

/** An image whose last band has zeros in it, and whose bands all have sevens. */
function spottedImage(Samples, count) {
  const image = noisyImage(Samples, 20, 18, count);
  for (const band of image.bands) band.fill(7, 30, 40);
  image.bands.at(-1).fill(0, 35, 90);
  return image;
}

const MASKED = ['-b', '1', '-b', '2', '-mask', '3'];

test.each([
  ['a mask', Uint8Array, 3, 2, MASKED],
  ['a tiled mask', Uint16Array, 3, 2, [...MASKED, ...creation({ TILED: 'YES', BLOCKXSIZE: 16, BLOCKYSIZE: 16 })]],
  ['the mask of a COG', Uint8Array, 3, 2, [...MASKED, '-of', 'COG']],
  ['a mask, which outranks NoData', Uint8Array, 3, 2, [...MASKED, '-a_nodata', '7']],
  ['the alpha of RGB', Uint8Array, 4, 4, creation({ PHOTOMETRIC: 'RGB', ALPHA: 'YES' })],
  ['premultiplied alpha', Uint8Array, 4, 4, creation({ PHOTOMETRIC: 'RGB', ALPHA: 'PREMULTIPLIED' })],
  ['16-bit alpha', Uint16Array, 4, 4, creation({ PHOTOMETRIC: 'RGB', ALPHA: 'YES', INTERLEAVE: 'BAND' })],
  ['the alpha of grey', Uint8Array, 2, 2, creation({ ALPHA: 'YES' })],
  ['NoData, which outranks alpha', Uint8Array, 2, 2, ['-a_nodata', '7', ...creation({ ALPHA: 'YES' })]],
])('cells are hidden as in GDAL by %s', async (_, Samples, written, count, options) => {
  const [ours, theirs] = await bothReadings(gdal.encode(spottedImage(Samples, written), options), count);
  expect(ours).toEqual(theirs);
  expect(ours[0].some(Number.isNaN)).toBe(true);
});

test.each([
  ['a fourth band that is not alpha', Uint8Array, 4, { PHOTOMETRIC: 'MINISBLACK' }],
  ['alpha among five bands', Uint8Array, 5, { PHOTOMETRIC: 'RGB', ALPHA: 'YES' }],
  ['signed alpha', Int16Array, 2, { ALPHA: 'YES' }],
])('as in GDAL, nothing is hidden by %s', async (_, Samples, count, options) => {
  const [ours, theirs] = await bothReadings(gdal.encode(spottedImage(Samples, count), creation(options)), count);
  expect(ours).toEqual(theirs);
  expect(ours[0].some(Number.isNaN)).toBe(false);
});

test.each([
  [Int16Array, undefined, 0],
  [Int16Array, -9999, NaN],
  [Float32Array, NaN, NaN],
])(
  'a block that was never written reads as NoData, or as zero without a tag (%#)',
  async (Samples, noData, expected) => {
    const cells = new Samples(32 * 32).fill(noData ?? 0).fill(5, 0, 3);
    const options = creation({ SPARSE_OK: 'YES', TILED: 'YES', BLOCKXSIZE: 16, BLOCKYSIZE: 16 });
    const file = gdal.encode({ width: 32, height: 32, bands: [cells], noData }, options);
    const [ours, theirs] = await bothReadings(file);
    expect(file.length).toBeLessThan(cells.byteLength / 2);
    expect(ours).toEqual(theirs);
    expect(ours[0].at(-1)).toBe(expected);
  },
);
