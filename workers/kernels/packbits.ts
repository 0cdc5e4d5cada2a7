import { CUT_SHORT } from './status';

/** PackBits run lengths (TIFF 6.0, section 9). A run is at most 128 bytes, so one that overshoots lands in the slack. */
export function decodePackBits(source: usize, sourceLength: usize, target: usize, capacity: usize): i32 {
  const sourceEnd = source + sourceLength;
  let written: usize = 0;
  while (source < sourceEnd && written < capacity) {
    const header = <i32>load<i8>(source++);
    if (header == -128) continue;
    const length = abs(header) + 1;
    const stored = header < 0 ? 1 : length;
    if (source + stored > sourceEnd) return CUT_SHORT;
    if (header < 0) memory.fill(target + written, load<u8>(source), length);
    else memory.copy(target + written, source, length);
    source += stored;
    written += length;
  }
  return <i32>min(written, capacity);
}
