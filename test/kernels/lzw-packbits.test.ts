import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { kernels } from '../../src/wasm/kernels.ts';
import { gdal } from '../support/gdal.ts';
import { decode, Status } from '../support/kernels.ts';
import { anyBytes, anyDamage, check, checkAsync, firstDifference } from '../support/random.ts';
import { openBytes } from '../support/rasters.ts';

/** The one strip of a one-row image, as GDAL compresses it. */
async function compress(bytes, codec) {
  const file = gdal.encode({ width: bytes.length, height: 1, bands: [bytes] }, ['-co', `COMPRESS=${codec}`]);
  const { offsets, byteCounts } = (await openBytes(file)).bands[0].image.levels[0];
  return file.slice(offsets[0], offsets[0] + byteCounts[0]);
}

const someBytes = (longest) => anyBytes(longest).filter(({ length }) => length > 0);

describe.each([
  ['LZW', kernels().decodeLzw],
  ['PACKBITS', kernels().decodePackBits],
])('%s', (name, codec) => {
  test('gives back what GDAL compressed, and stops where a smaller target ends', async () => {
    await checkAsync(
      fc.asyncProperty(someBytes(120_000), fc.nat(), async (bytes, room) => {
        const stream = await compress(bytes, name);
        expect(firstDifference(decode(codec, stream, bytes.length), bytes)).toBe(-1);
        const start = bytes.subarray(0, room % bytes.length);
        expect(firstDifference(decode(codec, stream, start.length), start)).toBe(-1);
      }),
      50,
    );
  });

  test('a cut stream is refused or gives only bytes that are right', async () => {
    await checkAsync(
      fc.asyncProperty(someBytes(5000), fc.nat(), async (bytes, cut) => {
        const stream = await compress(bytes, name);
        const result = decode(codec, stream.subarray(0, cut % stream.length), bytes.length);
        expect(result === Status.cutShort || firstDifference(result, bytes.subarray(0, result.length)) < 0).toBe(true);
      }),
      40,
    );
  });

  test('a damaged stream never writes outside the target', async () => {
    await checkAsync(
      fc.asyncProperty(someBytes(20_000), fc.array(anyDamage, { minLength: 30 }), async (bytes, damages) => {
        const stream = await compress(bytes, name);
        for (const damage of damages) expect(() => decode(codec, damage(stream), bytes.length)).not.toThrow();
      }),
      25,
    );
  });

  test('noise never writes outside the target', () => {
    check(
      fc.property(anyBytes(8000), fc.nat(20_000), (noise, capacity) => {
        expect(() => decode(codec, Uint8Array.of(0x80, 0, ...noise), capacity)).not.toThrow();
      }),
      300,
    );
  });
});

function packCodes(...codes) {
  const bits = codes.map((code) => code.toString(2).padStart(9, '0')).join('');
  return Uint8Array.from(bits.match(/.{1,8}/g), (byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
}

test('an LZW code may name the entry that it completes, but no later one', () => {
  expect([...decode(kernels().decodeLzw, packCodes(256, 7, 258, 257), 9)]).toEqual([7, 7, 7]);
  expect(decode(kernels().decodeLzw, packCodes(256, 7, 259, 257), 9)).toBe(Status.damaged);
});

test('LZW needs no end code', () => {
  expect([...decode(kernels().decodeLzw, packCodes(256, 1, 2, 258), 4)]).toEqual([1, 2, 1, 2]);
});

test('LZW that does not open with a clear code is refused, so a zeroed block is not read as zeros', () => {
  expect(decode(kernels().decodeLzw, new Uint8Array(200), 100)).toBe(Status.damaged);
});

test('PackBits skips the header -128', () => {
  expect([...decode(kernels().decodePackBits, Uint8Array.of(128, 254, 5, 128, 1, 6, 7), 5)]).toEqual([5, 5, 5, 6, 7]);
});
