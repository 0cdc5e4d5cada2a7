import { createNoise2D } from 'simplex-noise';

export type Random = () => number;

/** A small seeded generator (Park and Miller's), so that every build makes the same landscape. */
export function seededRandom(seed: number): Random {
  let state = seed * 7919 + 104_729;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Smooth noise from about -1 to 1, whose largest features are `size` cells across. */
export function fractal(seed: number, size: number, octaves: number): (col: number, row: number) => number {
  const noise = createNoise2D(seededRandom(seed));
  return (col, row) => {
    let sum = 0;
    for (let octave = 0, scale = 1; octave < octaves; octave++, scale *= 2) {
      sum += noise((col * scale) / size + octave * 31, (row * scale) / size) / scale;
    }
    return sum * 0.65;
  };
}

/** 0 up to `from`, 1 from `to`, and an S-curve between. */
export function fade(from: number, to: number, value: number): number {
  const share = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return share * share * (3 - 2 * share);
}
