import binary from '@cwasm/webp/webp.wasm?url&inline';
import type { ImageCodec } from '../image-codecs.ts';
import { keepSamples } from './pixels.ts';
import { WasmLibrary, withBuffers, type Heap } from './wasm-library.ts';

type Libwebp = Heap & { WebPDecodeRGBA(data: number, length: number, width: number, height: number): number };

const libwebp = new WasmLibrary<Libwebp>(binary);

/** From the first chunk, so that a false size is refused before memory is taken for it. */
function claimedSize(stored: Uint8Array): [width: number, height: number] {
  const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
  const bits = (at: number, skipped: number, count: number): number =>
    (view.getUint32(at, true) >>> skipped) & (2 ** count - 1);
  const kind = String.fromCharCode(...stored.subarray(12, 16));
  if (kind === 'VP8L') return [bits(21, 0, 14) + 1, bits(21, 14, 14) + 1];
  return kind === 'VP8X' ? [bits(24, 0, 24) + 1, bits(26, 8, 24) + 1] : [bits(26, 0, 14), bits(26, 16, 14)];
}

export const decodeWebp: ImageCodec = (stored, { level }) => {
  const [width, height] = claimedSize(stored);
  if (width !== level.blockWidth || height > level.blockHeight)
    throw new Error(`it claims ${width} by ${height} cells`);
  const rgba = libwebp.use((heap) =>
    withBuffers(heap, [stored, 8], (data, size) => {
      const pointer = heap.WebPDecodeRGBA(data, stored.length, size, size + 4) >>> 0;
      if (!pointer) throw new Error('it is not valid');
      const pixels = new Uint8Array(heap.memory.buffer, pointer, width * height * 4).slice();
      heap.free(pointer);
      return pixels;
    }),
  );
  return keepSamples(rgba, 4, level.interleaved);
};
