import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { ChunkFormat } from '../../src/formats/netcdf/dataset.ts';
import { undoFilters } from '../../src/formats/netcdf/filters.ts';
import { settle } from '../../src/util/errors.ts';
import { valueOf } from '../support/engine.ts';
import { gridFile, steps, writeClassic, writeNetCdf4 } from '../support/netcdf.ts';
import { openNetCdf } from '../support/open-netcdf.ts';
import { anyDamage, checkAsync } from '../support/random.ts';

const FIRST_TILE = "SELECT rf_tile_sum(proj_raster), rf_extent(proj_raster) FROM read_raster('a.nc') LIMIT 1";
const outcomeOf = (file) => settle(() => valueOf(FIRST_TILE, { 'a.nc': file }));
const NAMES_THE_FILE = { kind: 'source', message: expect.stringMatching(/^a\.nc [a-z]/) };

const mapping = { grid_mapping_name: 'mercator', standard_parallel: 20 };
const file = {
  ...gridFile({ time: [0, 1], y: steps(0, 1, 5), x: steps(0, 1, 4) }, { mapping, chunks: [1, 2, 3] }),
  unlimited: 'time',
};
const netCdf4 = await writeNetCdf4(file);

describe.each(Object.entries({ 'CDF-1': writeClassic(file), 'CDF-5': writeClassic(file, 5), 'NetCDF-4': netCdf4 }))(
  '%s',
  (_, bytes) => {
    test('is refused when cut short', async () => {
      for (let length = 4; length < bytes.length; length += Math.ceil(bytes.length / 40)) {
        await expect(openNetCdf(bytes.slice(0, length))).rejects.toThrow(/^a\.nc is cut short/);
      }
    });

    test('with bytes changed gives an answer or a message that names it', async () => {
      const whole = await outcomeOf(bytes);
      expect(whole).toEqual({ value: 190 });
      await checkAsync(
        fc.asyncProperty(anyDamage, async (damage) => {
          const changed = damage(bytes);
          // With another signature it would be another format's file.
          changed.set(bytes.subarray(0, 4));
          expect((await outcomeOf(changed)).problem ?? NAMES_THE_FILE).toMatchObject(NAMES_THE_FILE);
        }),
        60,
      );
      expect(await outcomeOf(bytes)).toEqual(whole);
    });
  },
);

test.each([
  ['records', 4, /claims 2,130,706,434 bands, and the limit/],
  ['dimensions', 12, /bytes of header, and the limit/],
  ['letters in a name', 16, /a name of an impossible length/],
])('a header that claims too many %s is refused', async (_, at, message) => {
  await expect(openNetCdf(writeClassic(file).fill(127, at, at + 1))).rejects.toThrow(message);
});

test('a heap on which the HDF5 library would loop for ever is refused', async () => {
  const firstObject = Buffer.from(netCdf4).indexOf('GCOL') + 16;
  const changed = netCdf4.slice().fill(0, firstObject, firstObject + 16);
  await expect(openNetCdf(changed)).rejects.toThrow('a.nc is damaged: a heap');
});

test('filters are undone in reverse, and a checksum is checked', async () => {
  const filters = ['fletcher32', 'shuffle', 'deflate'] as const;
  const format: ChunkFormat = { type: 'int16', bigEndian: false, filters, bytes: 4, fill: 0 };
  // The words 0x0102 and 0x0304 have the sums 0x0406 and 0x0508.
  const shuffled = [1, 3, 6, 8, 2, 4, 4, 5];
  expect([...(await undoFilters(deflateSync(Uint8Array.from(shuffled)), format, 0))]).toEqual([1, 2, 3, 4]);
  expect([...(await undoFilters(Uint8Array.from(shuffled), format, 0b100))]).toEqual([1, 2, 3, 4]);
  await expect(undoFilters(Uint8Array.from(shuffled.with(0, 9)), format, 0b100)).rejects.toThrow('fails its checksum');
});
