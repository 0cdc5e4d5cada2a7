import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kernels } from '../../src/wasm/kernels.ts';
import { withBuffers } from '../support/kernels.ts';
import { check, firstDifference, randomBytes } from '../support/random.ts';

const upTo = (max) => fc.integer({ min: 1, max });
const UNSIGNED = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array };

/** Each sample less the one `stride` before it in its row, wrapping as the array's type does. */
function differences(samples, rowLength, stride) {
  return samples.map((sample, at) => (at % rowLength < stride ? sample : sample - samples[at - stride]));
}

test('predictor 2 is undone for every sample size, band count and row length', () => {
  check(
    fc.property(fc.constantFrom(1, 2, 4, 8), upTo(5), upTo(70), upTo(4), fc.nat(), (size, bands, width, rows, seed) => {
      const samples = new UNSIGNED[size](randomBytes(size * bands * width * rows, seed).buffer);
      const data = differences(samples, width * bands, bands);
      withBuffers([data], (at) => kernels().undoDifferences(at, rows, width * bands * size, size, bands));
      expect(firstDifference(data, samples)).toBe(-1);
    }),
    400,
  );
});

test('predictor 3 is undone for every float size, band count and row length', () => {
  check(
    fc.property(fc.constantFrom(2, 4, 8), upTo(5), upTo(70), upTo(4), fc.nat(), (size, bands, width, rows, seed) => {
      const count = bands * width;
      const rowBytes = count * size;
      const bytes = randomBytes(rowBytes * rows, seed);
      const planes = bytes.map((_, at) => {
        const inRow = at % rowBytes;
        return bytes[at - inRow + (inRow % count) * size + size - 1 - Math.floor(inRow / count)];
      });
      const data = differences(planes, rowBytes, bands);
      withBuffers([data], (at) => kernels().undoFloatDifferences(at, rows, rowBytes, size, bands));
      expect(firstDifference(data, bytes)).toBe(-1);
    }),
    300,
  );
});

test('a byte swap reverses each sample', () => {
  check(
    fc.property(fc.constantFrom(2, 4, 8), fc.nat(50), fc.nat(), (size, count, seed) => {
      const data = randomBytes(size * count, seed);
      const expected = Buffer.from(data)[`swap${size * 8}`]();
      withBuffers([data], (at) => kernels().swapBytes(at, data.length, size));
      expect(firstDifference(data, expected)).toBe(-1);
    }),
  );
});

test('integers of 1 to 31 bits are unpacked from the top bit, with each row starting on a byte', () => {
  check(
    fc.property(upTo(31), fc.boolean(), upTo(30), upTo(4), fc.nat(), (bits, signed, width, rows, seed) => {
      const rowBytes = Math.ceil((width * bits) / 8);
      const packed = randomBytes(rowBytes * rows, seed);
      const digits = [...packed].map((byte) => byte.toString(2).padStart(8, '0')).join('');
      const size = bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
      const data = new UNSIGNED[size](width * rows);
      const expected = data.map((_, at) => {
        const start = Math.floor(at / width) * rowBytes * 8 + (at % width) * bits;
        const value = Number.parseInt(digits.slice(start, start + bits), 2);
        return signed && digits[start] === '1' ? value - 2 ** bits : value;
      });
      withBuffers([data, packed], (to, from) => kernels().unpackBits(to, size, from, rows, width, bits, signed));
      expect(firstDifference(data, expected)).toBe(-1);
    }),
    400,
  );
});

test.each([BigInt64Array, BigUint64Array])('64-bit integers become the nearest float64 (%#)', (Integers) => {
  const data = new Integers(randomBytes(800).buffer);
  data.set([0n, -1n, 2n ** 63n, 2n ** 53n + 1n]);
  const expected = Array.from(data, Number);
  withBuffers([data], (at) => kernels().convertInt64(at, data.length, Integers === BigInt64Array));
  expect([...new Float64Array(data.buffer)]).toEqual(expected);
});

test('every float16 becomes the same float32', () => {
  const halves = new Uint16Array(65_536).map((_, at) => at);
  const expected = Float32Array.from(halves, (half) => {
    const [sign, exponent, fraction] = [half >> 15 ? -1 : 1, (half >> 10) & 31, (half & 1023) / 1024];
    if (exponent === 31) return fraction ? NaN : sign * Infinity;
    return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
  });
  const floats = new Float32Array(halves.length);
  withBuffers([floats, halves], (to, from) => kernels().convertFloat16(to, from, halves.length));
  expect(firstDifference(floats, expected)).toBe(-1);
});

test('loading one band of a block turns NoData to NaN and leaves the cells beside it alone', () => {
  const types = [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array];
  check(
    fc.property(
      fc.nat(7),
      upTo(3),
      upTo(21),
      upTo(3),
      fc.boolean(),
      fc.nat(),
      (type, bands, width, rows, marked, seed) => {
        const size = types[type].BYTES_PER_ELEMENT;
        const step = size * bands;
        const block = new types[type](randomBytes(step * width * rows, seed).buffer);
        const noData = marked ? block[(seed % width) * bands] : NaN;
        const cells = new Float64Array((width + 1) * rows).fill(-0.5);
        const expected = cells.map((beside, at) => {
          const [col, row] = [at % (width + 1), Math.floor(at / (width + 1))];
          const sample = block[(row * width + col) * bands];
          return col === width ? beside : sample === noData ? NaN : sample;
        });
        withBuffers([cells, block], (to, from) =>
          kernels().loadCells(type, to, (width + 1) * 8, from, width * step, step, width, rows, noData, noData),
        );
        expect(firstDifference(cells, expected)).toBe(-1);
      },
    ),
    400,
  );
});
