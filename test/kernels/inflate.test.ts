import { constants, deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kernels } from '../../src/wasm/kernels.ts';
import { decode, Status } from '../support/kernels.ts';
import { anyBytes, anyDamage, check, firstDifference, randomBytes } from '../support/random.ts';

const inflate = (stream, capacity) => decode(kernels().inflate, stream, capacity);

const { Z_DEFAULT_STRATEGY, Z_FILTERED, Z_HUFFMAN_ONLY, Z_RLE, Z_FIXED, Z_SYNC_FLUSH } = constants;
const anySettings = fc.record({
  level: fc.integer({ min: 0, max: 9 }),
  strategy: fc.constantFrom(Z_DEFAULT_STRATEGY, Z_FILTERED, Z_HUFFMAN_ONLY, Z_RLE, Z_FIXED),
  memLevel: fc.integer({ min: 1, max: 9 }),
  windowBits: fc.integer({ min: 9, max: 15 }),
});

function zlibAnswer(stream, capacity) {
  try {
    const bytes = inflateSync(stream, { windowBits: 15 });
    return bytes.length <= capacity ? bytes : null;
  } catch {
    return null;
  }
}

/** Whether we refuse what zlib refuses, and otherwise give its bytes. */
function agreesWithZlib(stream, capacity) {
  const [ours, theirs] = [inflate(stream, capacity), zlibAnswer(stream, capacity)];
  return theirs ? firstDifference(ours, theirs) < 0 && typeof ours !== 'number' : typeof ours === 'number';
}

test('gives back what zlib compressed, at every level, strategy and window size', () => {
  check(
    fc.property(anyBytes(150_000), anySettings, (bytes, settings) => {
      expect(firstDifference(inflate(deflateSync(bytes, settings), bytes.length), bytes)).toBe(-1);
    }),
    150,
  );
});

test('copies the longest matches at every short distance and at the far end of the window', () => {
  for (const period of [...Array(40).keys(), 257, 32_499].map((count) => count + 1)) {
    const pattern = randomBytes(period, period);
    const bytes = new Uint8Array(2 * period + 1000).map((_, at) => pattern[at % period]);
    expect(firstDifference(inflate(deflateSync(bytes, { level: 9 }), bytes.length), bytes)).toBe(-1);
  }
});

test('the checksum does not overflow on megabytes of 255', () => {
  const bytes = new Uint8Array(3_000_001).fill(255);
  expect(firstDifference(inflate(deflateSync(bytes), bytes.length), bytes)).toBe(-1);
});

test('an empty stream gives no bytes, and bytes after a stream are ignored', () => {
  expect(inflate(deflateSync(''), 0)).toHaveLength(0);
  expect([...inflate(Buffer.concat([deflateSync('ab'), randomBytes(9)]), 10)]).toEqual([97, 98]);
});

test('a stream that holds more than the target is refused', () => {
  check(
    fc.property(anyBytes(5000), anySettings, fc.nat(), (bytes, settings, room) => {
      fc.pre(bytes.length > 0);
      expect(inflate(deflateSync(bytes, settings), room % bytes.length)).toBe(Status.tooLong);
    }),
  );
});

test('a stream cut at any byte is refused, even when the rest of it follows in memory', () => {
  check(
    fc.property(anyBytes(400), anySettings, (bytes, settings) => {
      const stream = deflateSync(bytes, settings);
      for (let length = 0; length < stream.length; length++) {
        const cut = (from, _, to, capacity) => kernels().inflate(from, length, to, capacity);
        expect(decode(cut, stream, bytes.length)).toBeLessThan(0);
      }
    }),
    25,
  );
});

test('a stream that was flushed but never finished stops early', () => {
  expect(inflate(deflateSync('abcabc', { finishFlush: Z_SYNC_FLUSH }), 6)).toBe(Status.cutShort);
});

test('a changed byte in a stored block fails the checksum', () => {
  const stream = deflateSync(randomBytes(100), { level: 0 });
  stream[50] ^= 1;
  expect(inflate(stream, 100)).toBe(Status.badChecksum);
});

test('a damaged stream is refused exactly when zlib refuses it', () => {
  check(
    fc.property(anyBytes(3000), anySettings, anyDamage, (bytes, settings, damage) => {
      expect(agreesWithZlib(damage(deflateSync(bytes, settings)), bytes.length)).toBe(true);
    }),
    1500,
  );
});

test('noise after a valid header is refused exactly when zlib refuses it', () => {
  check(
    fc.property(anyBytes(600), fc.nat(2000), (bytes, capacity) => {
      expect(agreesWithZlib(Uint8Array.of(0x78, 0x9c, ...bytes), capacity)).toBe(true);
    }),
    1500,
  );
});
