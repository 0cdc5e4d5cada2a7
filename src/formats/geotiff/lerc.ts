// Esri's LERC library, called directly: its own loader needs a file beside it in Node, which one bundle does not have.

import binary from 'lerc/lerc-wasm.wasm?url&inline';
import { decompress } from '../codecs.ts';
import type { ImageCodec } from '../image-codecs.ts';
import { decodedBytes, sampleTypeOf, type CodecName, type Level, type SampleType } from '../stored-image.ts';
import { WasmLibrary, withBuffers, type Heap } from './wasm-library.ts';

export type LercSettings = Readonly<{ wrapper: CodecName; noData: number | null }>;

type Call = (...values: number[]) => number;
/** The package's build shortens its names, which is why its version is pinned. */
type Minified = { d: WebAssembly.Memory; e(): void; f: Call; h: Call; i: Call; j: Call };

/** In the order of LERC's type codes. */
const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
} satisfies Record<SampleType, unknown>;

const PAGE_BYTES = 65_536;
let memory: WebAssembly.Memory | undefined;

function growHeap(bytes: number): number {
  memory!.grow(Math.ceil(((bytes >>> 0) - memory!.buffer.byteLength) / PAGE_BYTES));
  return 1;
}

const liblerc = new WasmLibrary<Minified>(binary, { c: growHeap });

/** `planes` lie one after another, each with `depth` samples to a pixel. There is no mask, one, or one for each plane. */
type Decoded = Readonly<{ values: ArrayBuffer; masks: Uint8Array; pixels: number; depth: number; planes: number }>;

function decodeBlob(blob: Uint8Array, level: Level): Decoded {
  return liblerc.use(({ d, e: start, f: getBlobInfo, h: decode4D, i: malloc, j: free }) => {
    const heap: Heap = { memory: d, malloc, free };
    if (memory !== d) {
      memory = d;
      start();
    }
    return withBuffers(heap, [blob, new Uint8Array(48), 24], (data, info, range) => {
      if (getBlobInfo(data, blob.length, info, range, 12, 3)) throw new Error('its header is not valid');
      const [, type = 0, depth = 0, width = 0, height = 0, planes = 0, , , masks = 0, , hasMarker] = new Uint32Array(
        d.buffer,
        info,
        12,
      );
      const samples = depth * planes;
      const fits = samples === level.interleaved || (samples === level.interleaved - 1 && level.encoding.bits === 8);
      if (
        width !== level.blockWidth ||
        height > level.blockHeight ||
        !fits ||
        Object.keys(ARRAYS)[type] !== sampleTypeOf(level.encoding) ||
        hasMarker
      )
        throw new Error('it is not of the size and type that the header gives');
      const pixels = width * height;
      const bytes = (pixels * samples * level.encoding.bits) / 8;
      return withBuffers(heap, [bytes, pixels * masks], (values, valid) => {
        if (decode4D(data, blob.length, masks, valid, depth, width, height, planes, type, values, 0, 0))
          throw new Error('it is not valid');
        return {
          values: d.buffer.slice(values, values + bytes),
          masks: new Uint8Array(d.buffer.slice(valid, valid + pixels * masks)),
          pixels,
          depth,
          planes,
        };
      });
    });
  });
}

/** As in libtiff, the mask is NaN in floats, and the alpha band of an image that has one band more than its blob. */
function applyMasks(
  { values, masks, pixels, depth, planes }: Decoded,
  level: Level,
  noData: number | null,
): ArrayBufferView {
  const { interleaved, encoding } = level;
  const Samples = ARRAYS[sampleTypeOf(encoding)];
  const decoded = new Samples(values);
  if (masks.length === 0 && depth === interleaved) return decoded;
  const hasAlpha = depth * planes < interleaved;
  const hole = encoding.number === 'float' ? NaN : hasAlpha ? 0 : noData;
  if (hole === null && masks.includes(0)) throw new Error('it has a mask, but the file has no NoData value for it');
  const cells = new Samples(pixels * interleaved);
  for (let plane = 0; plane < planes; plane++) {
    const mask = masks.subarray(masks.length > pixels ? plane * pixels : 0);
    for (let pixel = 0; pixel < pixels; pixel++) {
      const valid = mask.length === 0 || mask[pixel] !== 0;
      const [from, to] = [(plane * pixels + pixel) * depth, pixel * interleaved + plane * depth];
      for (let sample = 0; sample < depth; sample++) cells[to + sample] = valid ? decoded[from + sample]! : hole!;
      if (hasAlpha) cells[(pixel + 1) * interleaved - 1] = valid ? 255 : 0;
    }
  }
  return cells;
}

export const decodeLerc: ImageCodec = async (stored, { level }) => {
  const { wrapper, noData } = level.encoding.settings as LercSettings;
  // Noise does not shrink, and gains a header and a mask.
  const largest = Math.ceil(decodedBytes(level) * 1.5) + 4096;
  const blob = wrapper === 'none' ? stored : await decompress(wrapper, stored, largest);
  const cells = applyMasks(decodeBlob(blob, level), level, noData);
  // libtiff puts the samples in the file's byte order before LERC sees them.
  const size = level.encoding.bits / 8;
  if (level.encoding.bigEndian && size > 1)
    for (let at = 0; at < cells.byteLength; at += size) new Uint8Array(cells.buffer, at, size).reverse();
  return cells;
};
