// PNG's pixels, through the kernels' inflater, which stops at the size that the header gives.

import { bytesAt, kernels, Scope } from '../../wasm/kernels.ts';
import { FAULTS } from '../codecs.ts';
import type { ImageCodec } from '../image-codecs.ts';
import { joinPixelChunks } from './chunks.ts';
import { inflatedBytes, passesOf, samplesPerPixel, type PngLayout } from './layout.ts';
import { unfilter } from './unfilter.ts';

type Samples = Uint8Array | Uint16Array;

/** Samples are packed from the top bit of each byte, and wide ones are big-endian. */
function unpackRow(row: Uint8Array, bits: number, samples: Samples): void {
  const { length } = samples;
  const largest = 2 ** bits - 1;
  if (bits === 8) samples.set(row);
  else if (bits === 16) for (let at = 0; at < length; at++) samples[at] = (row[2 * at]! << 8) | row[2 * at + 1]!;
  else
    for (let at = 0; at < length; at++)
      samples[at] = (row[(at * bits) >>> 3]! >> (8 - bits - ((at * bits) & 7))) & largest;
}

function markHiddenColour(pixels: Samples, [red, green, blue]: readonly number[]): void {
  for (let at = 0; at < pixels.length; at += 4)
    pixels[at + 3] = pixels[at] === red && pixels[at + 1] === green && pixels[at + 2] === blue ? 0 : 255;
}

function restorePixels(filtered: Uint8Array, layout: PngLayout): Samples {
  const { width, height, bits, channels, hiddenColour } = layout;
  const SampleArray = bits === 16 ? Uint16Array : Uint8Array;
  const stride = samplesPerPixel(layout);
  const pixels = new SampleArray(width * height * stride);
  let offset = 0;
  for (const { col, row, colStep, rowStep, cols, rows, rowBytes } of passesOf(layout)) {
    const samples = new SampleArray(cols * channels);
    const step = colStep * stride;
    let above: Uint8Array = new Uint8Array(rowBytes);
    for (let line = 0; line < rows; line++, offset += rowBytes + 1) {
      const bytes = filtered.subarray(offset + 1, offset + 1 + rowBytes);
      unfilter(filtered[offset]!, bytes, above, Math.ceil((channels * bits) / 8));
      unpackRow(bytes, bits, samples);
      above = bytes;
      const start = ((row + line * rowStep) * width + col) * stride;
      if (step === channels) pixels.set(samples, start);
      else {
        for (let from = 0, to = start; from < samples.length; from += channels, to += step)
          for (let channel = 0; channel < channels; channel++) pixels[to + channel] = samples[from + channel]!;
      }
    }
  }
  if (hiddenColour) markHiddenColour(pixels, hiddenColour);
  return pixels;
}

export const decodePng: ImageCodec = (stored, { image, level }) =>
  Scope.run((scope) => {
    const layout = level.encoding.settings as PngLayout;
    const compressed = joinPixelChunks(stored, image.location.name);
    const size = inflatedBytes(layout);
    const [source, target] = [scope.copy(compressed), scope.allocate(size)];
    const written = kernels().inflate(source, compressed.length, target, size);
    if (written < size) throw new Error(`it ${FAULTS[written] ?? 'stops early'}`);
    return restorePixels(bytesAt(target, size), layout);
  });
