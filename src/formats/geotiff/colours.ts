import type { FileBand } from '../stored-image.ts';
import { Photometric, Tag, type Directory } from './directories.ts';
import { isCmyk } from './encoding.ts';

const RGBA = ['red', 'green', 'blue', 'alpha'] as const;
const ALPHA_SAMPLES = [1, 2];

/** From GDAL's name for a band's colour, as in its metadata. */
export function colourNamed(name: string): FileBand['colour'] {
  return RGBA.find((colour) => colour === name.trim().toLowerCase());
}

/** A band is alpha only where the file says so: a fourth band is as often near infrared. */
export function colourOfSample(directory: Directory, sample: number): FileBand['colour'] {
  if (isCmyk(directory)) return RGBA[sample];
  const extras = directory.numbers(Tag.ExtraSamples);
  const firstExtra = directory.number(Tag.SamplesPerPixel, 1) - extras.length;
  if (ALPHA_SAMPLES.includes(extras[sample - firstExtra] ?? 0)) return 'alpha';
  const photometric = directory.number(Tag.Photometric, 1);
  return sample < 3 && (photometric === Photometric.Rgb || photometric === Photometric.YCbCr)
    ? RGBA[sample]
    : undefined;
}

/** The first band's colour map or, for an image in which 0 is white, a ramp from white to black. */
export function readPalette(directory: Directory): Uint8Array | undefined {
  const bits = directory.number(Tag.BitsPerSample, 1);
  const size = 2 ** bits;
  const map = Array.from(directory.numbers(Tag.ColorMap));
  const palette = (level: (channel: number, entry: number) => number): Uint8Array =>
    new Uint8Array(size * 4).map((_, at) => (at % 4 === 3 ? 255 : level(at % 4, at >> 2)));
  if (map.length === 3 * size) {
    // Levels should run to 65,535, but some writers stop at 65,280 or at 255.
    const step = map.every((level) => level <= 255) ? 1 : map.every((level) => level % 256 === 0) ? 256 : 257;
    return palette((channel, entry) => map[channel * size + entry]! / step);
  }
  const inverted = directory.number(Tag.Photometric, 1) === Photometric.MinIsWhite && bits <= 8;
  return inverted ? palette((_, entry) => (255 * (size - 1 - entry)) / (size - 1)) : undefined;
}
