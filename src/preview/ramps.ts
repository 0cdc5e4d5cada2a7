import { rgb } from 'd3-color';
import {
  interpolateBrBG,
  interpolateCividis,
  interpolateGreens,
  interpolateMagma,
  interpolateRdBu,
  interpolateRdYlGn,
  interpolateSpectral,
  interpolateTurbo,
  interpolateViridis,
  interpolateYlGnBu,
} from 'd3-scale-chromatic';
import { sequence } from '../util/collections.ts';

type Ramp = (share: number) => string;

/** Links hold these names, so one is never taken away. */
export const RAMPS: ReadonlyMap<string, Ramp> = new Map([
  ['viridis', interpolateViridis],
  ['magma', interpolateMagma],
  ['cividis', interpolateCividis],
  ['turbo', interpolateTurbo],
  ['grey', (share: number): string => rgb(share * 255, share * 255, share * 255).formatRgb()],
  ['greens', interpolateGreens],
  ['yellow-blue', interpolateYlGnBu],
  ['red-green', interpolateRdYlGn],
  ['red-blue', interpolateRdBu],
  ['brown-teal', interpolateBrBG],
  ['spectral', interpolateSpectral],
]);

export type RampChoice = Readonly<{ ramp: string; reversed: boolean }>;

/** CSS colours from the low end to the high. */
export function rampColours({ ramp, reversed }: RampChoice, count: number): string[] {
  const colourAt = RAMPS.get(ramp) ?? interpolateViridis;
  return sequence(count).map((index) => colourAt((reversed ? count - 1 - index : index) / (count - 1)));
}

/** 256 opaque colours, with their bytes in the order of ImageData. */
export function rampPalette(choice: RampChoice): Uint32Array {
  const bytes = rampColours(choice, 256).flatMap((colour) => {
    const { r, g, b } = rgb(colour);
    return [r, g, b, 255];
  });
  return new Uint32Array(Uint8ClampedArray.from(bytes).buffer);
}

/** The name that a style gives as its ramp to use the file's own colours. */
export const FILE_PALETTE = 'palette';

export function filePalette(rgba: Uint8Array): Uint32Array {
  const palette = new Uint32Array(256);
  new Uint8Array(palette.buffer).set(rgba.subarray(0, palette.byteLength));
  // A clear pixel has to be all zeros for the scene behind it to show.
  return palette.map((colour, index) => (rgba[index * 4 + 3] ? colour : 0));
}
