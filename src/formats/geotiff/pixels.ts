/** Keeps the first samples of each pixel, in place. */
export function keepSamples(pixels: Uint8Array, stored: number, kept: number): Uint8Array {
  if (kept === stored) return pixels;
  let to = 0;
  for (let from = 0; from < pixels.length; from += stored)
    for (let sample = 0; sample < kept; sample++) pixels[to++] = pixels[from + sample]!;
  return pixels.subarray(0, to);
}
