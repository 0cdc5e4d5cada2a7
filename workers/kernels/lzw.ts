// TIFF's LZW (TIFF 6.0, section 13). Every string in the dictionary has already been written out, so an entry is just
// where it starts in the output; it ends one byte into the string that followed it.

import { DAMAGED } from './status';

const CLEAR = 256;
const END = 257;
const FIRST_FREE = 258;
const MAX_CODES = 4096;
const STARTS = memory.data((MAX_CODES + 2) * 4, 16);

function startOf(code: i32): usize {
  return load<usize>(code << 2, STARTS);
}

/** Stops when the output is full or the input runs out, as libtiff does: some writers leave out the end code. */
export function decodeLzw(source: usize, sourceLength: usize, target: usize, capacity: usize): i32 {
  const targetEnd = target + capacity;
  const totalBits = (<u64>sourceLength) << 3;
  let position: u64 = 0;
  let to = target;
  let width = 9;
  /** The entry that the next string begins. */
  let next = FIRST_FREE;
  // LZW has no checksum, and a block of zeros would be valid but for this.
  if (totalBits >= 9 && bswap(load<u32>(source)) >> 23 != CLEAR) return DAMAGED;

  while (to < targetEnd && position + width <= totalBits) {
    const word = bswap(load<u32>(source + <usize>(position >> 3)));
    const code = <i32>((word << ((<u32>position) & 7)) >> (32 - width));
    position += width;
    store<usize>(next << 2, to, STARTS);

    if (code < CLEAR) {
      store<u8>(to++, code);
    } else if (code >= FIRST_FREE) {
      if (code >= next) return DAMAGED;
      let from = startOf(code);
      const lastByte = startOf(code + 1);
      const end = min(to + (lastByte - from) + 1, targetEnd + 1);
      do {
        v128.store(to, v128.load(from));
        from += 16;
      } while ((to += 16) < end);
      // The last byte is copied afterward because it may be this string's own first byte.
      store<u8>(end - 1, load<u8>(lastByte));
      to = end;
    } else if (code == END) {
      break;
    } else {
      width = 9;
      next = FIRST_FREE;
      continue;
    }
    if (next <= MAX_CODES) next++;
    // The width grows one code early, as every TIFF writer has it.
    if (next == 1 << width && width < 12) width++;
  }
  return <i32>(min(to, targetEnd) - target);
}
