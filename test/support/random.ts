import fc from 'fast-check';

/** Properties are checked on the same cases in every run. */
const SEED = 20_260_101;

export function check(property: fc.IProperty<unknown>, numRuns = 100) {
  fc.assert(property, { seed: SEED, numRuns });
}

export function checkAsync(property: fc.IAsyncProperty<unknown>, numRuns = 100) {
  return fc.assert(property, { seed: SEED, numRuns });
}

/** A repeatable stream of numbers from 0 up to 1, for inputs too long to draw from fast-check one by one. */
export function randomNumbers(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export function randomBytes(length, seed = 1) {
  const random = randomNumbers(seed);
  return new Uint8Array(length).map(() => random() * 256);
}

const TEXTURES = {
  noise: (random) => () => random() * 256,
  // Rare values get the long Huffman codes that need a second table.
  skewed: (random) => () => -Math.log2(random()) * (random() < 0.98 ? 1 : 24),
  runs: (random) => (bytes, at) => (at > 0 && random() < 0.995 ? bytes[at - 1] : random() * 256),
  echoes: (random) => {
    let distance = 1;
    return (bytes, at) => {
      if (random() < 0.02) distance = Math.ceil(2 ** (random() * 15));
      return at >= distance && random() < 0.99 ? bytes[at - distance] : random() * 256;
    };
  },
};

export const TEXTURE_NAMES = Object.keys(TEXTURES);

/** Bytes that lead a compressor down one of its paths. */
export function texturedBytes(texture, length, seed) {
  const next = TEXTURES[texture](randomNumbers(seed));
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = next(bytes, at);
  return bytes;
}

export function anyBytes(longest) {
  return fc
    .tuple(fc.constantFrom(...TEXTURE_NAMES), fc.nat(longest), fc.nat())
    .map(([texture, length, seed]) => texturedBytes(texture, length, seed));
}

/** A function that returns a copy of some bytes with a few changed, half of the time near the start. */
export const anyDamage = fc
  .array(fc.tuple(fc.noBias(fc.nat()), fc.boolean(), fc.integer({ min: 1, max: 255 })), { minLength: 1, maxLength: 3 })
  .map((changes) => (bytes) => {
    const copy = Uint8Array.from(bytes);
    for (const [at, early, flip] of changes) copy[at % (early ? Math.min(80, copy.length) : copy.length)] ^= flip;
    return copy;
  });

/** Where two long arrays first differ, or -1. It is far quicker than a deep comparison, and takes NaN as equal to NaN. */
export function firstDifference(actual, expected) {
  for (let at = 0; at < Math.max(actual.length, expected.length); at++) {
    if (actual[at] !== expected[at] && !Object.is(actual[at], expected[at])) return at;
  }
  return -1;
}
