// TIFF's LZW (TIFF 6.0, section 13). Every string in the dictionary has already been written out, so an entry is just
// where it starts and how long it is. Single bytes have entries too, which spares a branch that noise would mispredict.

import { DAMAGED } from './status';

const CLEAR = 256;
const END = 257;
const FIRST_FREE = 258;
const MAX_CODES = 4096;
/** A start and a length for each code. */
const ENTRIES = memory.data((MAX_CODES + 1) * 8, 16);
const BYTES = memory.data(256 + 16, 16);

function setEntry(code: i32, start: usize, length: usize): void {
  store<usize>(code << 3, start, ENTRIES);
  store<usize>(code << 3, length, ENTRIES + 4);
}

for (let byte = 0; byte < 256; byte++) {
  store<u8>(BYTES + byte, byte);
  setEntry(byte, BYTES + byte, 1);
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

    if (<u32>(code - CLEAR) < 2) {
      if (code == END) break;
      width = 9;
      next = FIRST_FREE;
      continue;
    }
    if (code >= next) return DAMAGED;

    const from = load<usize>(code << 3, ENTRIES);
    const length = min(load<usize>(code << 3, ENTRIES + 4), targetEnd - to);
    v128.store(to, v128.load(from));
    for (let copied: usize = 16; copied < length; copied += 16) v128.store(to + copied, v128.load(from + copied));
    // The last byte is copied afterward because it may be this string's own first byte.
    store<u8>(to + length - 1, load<u8>(from + length - 1));
    // It ends one byte into the string that follows.
    setEntry(next, to, length + 1);
    to += length;

    if (next < MAX_CODES) next++;
    // The width grows one code early, as every TIFF writer has it.
    if (next == 1 << width && width < 12) width++;
  }
  return <i32>(to - target);
}
