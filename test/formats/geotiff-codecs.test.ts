import { mkdtempSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Engine } from '../../src/engine.ts';
import { diskFiles, openNodeSource } from '../../src/io/disk.ts';
import { createPixelWorker } from '../../src/raster/worker/pixel-worker.ts';
import { settle } from '../../src/util/errors.ts';
import { platformWith, valueOf } from '../support/engine.ts';
import { creation, gdal, gdalCells, gdalInfo } from '../support/gdal.ts';
import { anyDamage, checkAsync, firstDifference } from '../support/random.ts';
import { openBytes, readCells } from '../support/rasters.ts';
import { STORED_TIFFS, storedTiff, tiffSamples, wavyImage } from '../support/samples-tiff.ts';
import { writeRow, writeTiff } from '../support/tiff.ts';

const SUM = "SELECT rf_tile_sum(proj_raster) FROM read_raster('a.tif') LIMIT 1";
const NAMES_THE_FILE = { kind: 'source', message: expect.stringMatching(/^a\.tif [a-z]/) };
const outcomeOf = (file) => settle(() => valueOf(SUM, { 'a.tif': file }));

async function differencesFrom(reference, file) {
  const bands = gdalInfo(reference).bands.map((_, index) => index);
  const cells = await readCells(file, bands);
  return bands.filter((band) => firstDifference(cells[band], gdalCells(reference, band)) >= 0);
}

test.each(STORED_TIFFS)("%s gives GDAL's cells and mask", async (name) => {
  expect(await differencesFrom(storedTiff(`${name}.twin`), storedTiff(name))).toEqual([]);
});

test('every sample has cells, and lies on the same grid', async () => {
  const files = await tiffSamples();
  for (const name of Object.keys(files).filter((other) => /\.(tif|jpg)$/.test(other))) {
    const { grid } = await openBytes(files[name], name, files);
    expect(grid).toMatchObject({ crs: { epsg: 32_633 }, transform: [30, 0, 500_000, 0, -30, 4_000_000] });
    expect((await outcomeOf(files[name])).value).toBeGreaterThan(0);
  }
});

let jpegs = 0;
const jpeg = (bands, options = []) =>
  gdal.encode(wavyImage(Uint8Array, bands), ['-of', 'JPEG', ...options], `/tmp/${jpegs++}.jpg`);
const masked = () => jpeg(1, ['-a_nodata', '128', '-mask', 'mask,1']);

describe('a JPEG file', () => {
  test.each([
    ['grey', jpeg(1)],
    ['progressive grey', jpeg(1, creation({ PROGRESSIVE: 'ON' }))],
    ['CMYK', jpeg(4)],
    ['masked', masked()],
  ])("that is %s gives GDAL's cells and mask", async (_, file) => {
    expect(await differencesFrom(file, file)).toEqual([]);
  });

  // The libjpeg in gdal3.js spreads colour over its four cells by another rule than libjpeg-turbo.
  test.each(['OFF', 'ON'])("in colour is near to GDAL's, with PROGRESSIVE=%s", async (PROGRESSIVE) => {
    const file = jpeg(3, creation({ PROGRESSIVE }));
    for (const [band, cells] of (await readCells(file, [0, 1, 2])).entries()) {
      const gaps = gdalCells(file, band).map((cell, at) => Math.abs(cell - cells[at]));
      expect(gaps.reduce((sum, gap) => sum + gap) / gaps.length).toBeLessThan(2);
    }
  });

  test('that is cut short is refused as it is opened', async () => {
    const file = jpeg(3);
    for (let length = 3; length < file.length; length += 37)
      await expect(openBytes(file.slice(0, length), 'a.jpg')).rejects.toThrow('a.jpg is cut short');
  });

  test('with arithmetic coding is refused by name', async () => {
    const file = Buffer.from(jpeg(1));
    file[file.indexOf(Buffer.of(0xff, 0xc0)) + 1] = 0xc9;
    await expect(openBytes(file, 'a.jpg')).rejects.toThrow('a.jpg is an arithmetic-coded');
  });

  test('that claims more cells than it could hold is refused as it is opened', async () => {
    const file = Buffer.from(jpeg(1));
    const frame = file.indexOf(Buffer.of(0xff, 0xc0));
    file.fill(0x40, frame + 5, frame + 9);
    await expect(openBytes(file, 'a.jpg')).rejects.toThrow('a.jpg claims 16448 by 16448 cells');
  });
});

test.each([
  ['CCITT', 1, ['-scale', '0', '255', '0', '1', ...creation({ NBITS: 1, COMPRESS: 'CCITTFAX4' })]],
  ['CMYK', 4, creation({ PHOTOMETRIC: 'CMYK' })],
])('a %s TIFF is handed to GDAL', { timeout: 30_000 }, async (_, bands, options) => {
  const file = gdal.encode(wavyImage(Uint8Array, bands), options);
  expect(await differencesFrom(file, file)).toEqual([]);
});

test.each([
  ...[
    'jpeg-ycbcr',
    'jpeg-two-bands',
    'webp-lossy',
    'webp-lossless-alpha',
    'lerc-nan',
    'lerc-deflate-alpha',
    'lzma',
  ].map((name) => [name, storedTiff(name)]),
  ['a progressive JPEG', jpeg(3, creation({ PROGRESSIVE: 'ON' }))],
  ['a masked JPEG', masked()],
])('%s with bytes changed gives an answer or a message that names it', async (_, file) => {
  const whole = await outcomeOf(file);
  await checkAsync(
    fc.asyncProperty(anyDamage, async (damage) => {
      // With its first bytes changed it would be another format's file.
      const changed = damage(file);
      changed.set(file.subarray(0, 4));
      expect((await outcomeOf(changed)).problem ?? NAMES_THE_FILE).toMatchObject(NAMES_THE_FILE);
    }),
    Number(process.env.FUZZ_RUNS ?? 30),
  );
  expect(await outcomeOf(file)).toEqual(whole);
});

test.each(['jpeg-ycbcr', 'webp-lossy', 'lerc-nan', 'lzma'])(
  'a block of %s that stops early is refused',
  async (name) => {
    const file = Buffer.from(storedTiff(name));
    const [{ offsets, byteCounts }] = (await openBytes(file)).bands[0].image.levels;
    file.fill(0, offsets[0] + byteCounts[0] / 2, offsets[0] + byteCounts[0]);
    const counts = [Uint16Array, Uint32Array].map((Counts) =>
      file.indexOf(Buffer.from(Counts.from(byteCounts).buffer)),
    );
    file.writeUInt16LE(byteCounts[0] >> 1, Math.max(...counts));
    expect((await outcomeOf(file)).problem.message).toMatch(/^a\.tif is damaged: the \w+ data at byte/);
  },
);

test.each([
  // The codes 256, 5, 9 and 257, in nine bits each from the lowest.
  ['old-style LZW', { Compression: 5 }, [0x00, 0x0b, 0x24, 0x08, 0x08], 14],
  ['reversed bits', { FillOrder: 2 }, [0x80, 0x40], 3],
  ['24-bit floats', { BitsPerSample: 24, SampleFormat: 3 }, [0, 0, 0x3f, 0, 0, 0x40], 3],
])('a TIFF with %s is handed to GDAL', { timeout: 30_000 }, async (_, tags, stored, sum) => {
  const file = writeTiff({ ImageWidth: 2, ImageLength: 1, ...tags }, [Uint8Array.from(stored)]);
  expect(await outcomeOf(file)).toEqual({ value: sum });
});

test('each overview may have its own codec', async () => {
  const options = creation({ COMPRESS: 'LZW', OVERVIEW_COMPRESS: 'DEFLATE', BLOCKSIZE: 128 });
  const file = gdal.encode(wavyImage(Uint8Array, 1), ['-of', 'COG', '-outsize', '200', '200', ...options]);
  const { levels } = (await openBytes(file)).bands[0].image;
  expect(levels.map(({ encoding }) => encoding.codec)).toEqual(['lzw', 'deflate']);
});

test('a tag of a type that TIFF does not define is passed over', async () => {
  const file = Buffer.from(writeRow(Uint8Array.of(1, 2), { 65_000: 7 }));
  file.writeUInt16LE(99, file.length - 14);
  expect((await outcomeOf(file)).value).toBe(3);
});

test('a block beyond 4 GB is read from its place', async () => {
  const FAR = 5 * 2 ** 30;
  const file = Buffer.from(gdal.encode(wavyImage(Uint8Array, 1), creation({ BIGTIFF: 'YES' })));
  const [{ offsets }] = (await openBytes(file)).bands[0].image.levels;
  const expected = (await outcomeOf(file)).value;
  const stripOffsets = file.indexOf(Buffer.of(0x11, 0x01, 16, 0));
  file.writeBigUInt64LE(BigInt(FAR), stripOffsets + 12);
  const folder = mkdtempSync(join(tmpdir(), 'tileframe-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // The gap is a hole in a sparse file, and takes no room on the disk.
  const handle = await open(join(folder, 'far.tif'), 'w');
  await handle.write(file, 0, offsets[0], 0);
  await handle.write(file, offsets[0], file.length - offsets[0], FAR);
  await handle.close();
  const spawnWorker = () => ({ worker: createPixelWorker(openNodeSource), terminate() {} });
  const platform = { ...platformWith(), files: diskFiles(folder), openSource: openNodeSource, spawnWorker };
  const query = await new Engine(platform).prepare(SUM.replace('a.tif', join(folder, 'far.tif')));
  const sums = [];
  for await (const rows of query.rows()) sums.push(...rows.flat());
  expect(sums).toEqual([expected]);
});

test('a palette is kept, and changes no cell', async () => {
  const ColorMap = Uint16Array.from({ length: 768 }, (_, at) => ((at * 7 + (at >> 8)) % 256) * 257);
  const file = writeRow(Uint8Array.of(1, 2), { Photometric: 3, ColorMap });
  expect([...(await openBytes(file)).bands[0].palette]).toEqual(gdalInfo(file).bands[0].colorTable.entries.flat());
  expect((await outcomeOf(file)).value).toBe(3);
});

test('a fourth band is alpha only where the file says so', async () => {
  const fourth = async (options) => (await openBytes(gdal.encode(wavyImage(Uint8Array, 4), options))).bands;
  const infrared = await fourth(['-colorinterp', 'red,green,blue,undefined']);
  expect([infrared[3].colour, infrared[0].mask]).toEqual([undefined, undefined]);
  const reversed = await fourth(['-colorinterp', 'blue,green,red,alpha']);
  expect(reversed.map(({ colour }) => colour)).toEqual(['blue', 'green', 'red', 'alpha']);
  expect(reversed[0].mask.sample).toBe(3);
});
