import type { ImageCodec } from '../image-codecs.ts';
import { SAMPLE_ARRAYS, blockRows, sampleTypeOf, type Block } from '../stored-image.ts';
import type { Jpeg2000Settings } from './levels.ts';
import { decodeCodestream, type Plane } from './openjpeg.ts';
import { tileCodestream, wholeCodestream } from './tile-parts.ts';

type IntegerType = Exclude<keyof typeof SAMPLE_ARRAYS, `float${number}`>;
type Samples = InstanceType<(typeof SAMPLE_ARRAYS)[IntegerType]>;

/** With GDAL's coefficients, and its rounding down. */
function convertToRgb(samples: Samples, stride: number): void {
  const clamp = (value: number): number => Math.min(255, Math.max(0, value));
  for (let at = 0; at < samples.length; at += stride) {
    const [brightness, blue, red] = [samples[at]!, samples[at + 1]! - 128, samples[at + 2]! - 128];
    samples[at] = clamp(brightness + 1.402 * red);
    samples[at + 1] = clamp(brightness - 0.34414 * blue - 0.71414 * red);
    samples[at + 2] = clamp(brightness + 1.772 * blue);
  }
}

function interleave(planes: readonly Plane[], block: Block): Samples {
  const { width, blockWidth, interleaved: stride, encoding } = block.level;
  const { hasHalvedColour, hasBitAlpha } = encoding.settings as Jpeg2000Settings;
  const cols = Math.min(blockWidth, width - (block.index % Math.ceil(width / blockWidth)) * blockWidth);
  const rows = blockRows(block);
  if (planes.length !== stride || planes[0]!.width !== cols || planes[0]!.height !== rows)
    throw new Error('it is not of the size that the header gives');

  const samples = new SAMPLE_ARRAYS[sampleTypeOf(encoding) as IntegerType](blockWidth * rows * stride);
  planes.forEach((plane, band) => {
    const shift = hasHalvedColour && (band === 1 || band === 2) ? 1 : 0;
    const gain = hasBitAlpha && band === 3 ? 255 : 1;
    const lastCol = plane.width - 1;
    for (let row = 0; row < rows; row++) {
      const from = Math.min(row >> shift, plane.height - 1) * plane.width;
      const line = plane.samples.subarray(from, from + plane.width);
      if (stride === 1) samples.set(line, row * blockWidth);
      else {
        for (let col = 0, to = row * blockWidth * stride + band; col < cols; col++, to += stride)
          samples[to] = line[Math.min(col >> shift, lastCol)]! * gain;
      }
    }
  });
  if (hasHalvedColour) convertToRgb(samples, stride);
  return samples;
}

export const decodeJpeg2000: ImageCodec = (stored, block) => {
  const { mainHeader, isWhole, halvings } = block.level.encoding.settings as Jpeg2000Settings;
  const codestream = isWhole ? wholeCodestream(mainHeader, stored) : tileCodestream(mainHeader, stored, block.index);
  return decodeCodestream(codestream, halvings, (planes) => interleave(planes, block));
};
