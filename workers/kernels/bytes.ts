// Brings stored samples to one of the eight types that load.ts reads.

export function swapBytes(data: usize, length: usize, sampleBytes: i32): void {
  // Within a sample whose size is a power of two, a byte's mirror position is its own with the low bits flipped.
  const order = v128.xor(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>sampleBytes - 1));
  for (const end = data + length; data < end; data += 16) v128.store(data, i8x16.swizzle(v128.load(data), order));
}

/** Integers of 1 to 31 bits, packed from the top bit with each row starting on a byte, to `targetBytes` each. */
export function unpackBits(
  target: usize,
  targetBytes: usize,
  source: usize,
  rows: i32,
  rowSamples: i32,
  bits: i32,
  signed: bool,
): void {
  const rowBits = <u64>rowSamples * bits;
  for (; rows > 0; rows--, source += <usize>((rowBits + 7) >> 3)) {
    for (let position: u64 = 0; position < rowBits; position += bits, target += targetBytes) {
      const word = bswap(load<u64>(source + <usize>(position >> 3))) << (position & 7);
      // Four bytes are always stored; the next sample overwrites those that are too many.
      store<u32>(target, signed ? <u32>((<i64>word) >> (64 - bits)) : <u32>(word >> (64 - bits)));
    }
  }
}

export function convertInt64(data: usize, count: usize, signed: bool): void {
  for (const end = data + count * 8; data < end; data += 8) {
    store<f64>(data, signed ? <f64>load<i64>(data) : <f64>load<u64>(data));
  }
}

export function convertFloat16(target: usize, source: usize, count: usize): void {
  const rebias = reinterpret<f32>((127 + 112) << 23);
  for (let i: usize = 0; i < count; i++) {
    const half = <u32>load<u16>(source + i * 2);
    const shifted = (half & 0x7fff) << 13;
    const finite = (half & 0x7c00) != 0x7c00;
    const magnitude = finite ? reinterpret<u32>(reinterpret<f32>(shifted) * rebias) : shifted | 0x7f800000;
    store<u32>(target + i * 4, magnitude | ((half & 0x8000) << 16));
  }
}
