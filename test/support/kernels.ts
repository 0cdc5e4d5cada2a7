import { expect } from 'vitest';
import { allocate, bytesAt, release } from '../../src/wasm/kernels.ts';

/** As in workers/kernels/status.ts. */
export const SLACK = 320;
export const Status = { damaged: -1, cutShort: -2, tooLong: -3, badChecksum: -4 };

const FENCE = Buffer.alloc(512, 0xa5);

/** Gives `work` a pointer to a copy of each array, fails if it writes outside them and their slack, and copies them back. */
export function withBuffers(arrays, work) {
  const views = arrays.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  const pointers = views.map(({ length }) => allocate(length + 2 * FENCE.length) + FENCE.length);
  const fences = pointers.flatMap((pointer, i) => [pointer - FENCE.length, pointer + views[i].length + SLACK]);
  try {
    views.forEach((view, i) => bytesAt(pointers[i], view.length).set(view));
    for (const fence of fences) bytesAt(fence, FENCE.length).set(FENCE);
    const result = work(...pointers);
    expect(fences.filter((fence) => !FENCE.equals(bytesAt(fence, FENCE.length)))).toEqual([]);
    views.forEach((view, i) => view.set(bytesAt(pointers[i], view.length)));
    return result;
  } finally {
    for (const pointer of pointers) release(pointer - FENCE.length);
  }
}

/** The bytes that a codec gives, or its negative status. */
export function decode(codec, stream, capacity) {
  const target = new Uint8Array(capacity);
  const written = withBuffers([stream, target], (from, to) => codec(from, stream.length, to, capacity));
  expect(written).toBeLessThanOrEqual(capacity);
  return written < 0 ? written : target.subarray(0, written);
}
