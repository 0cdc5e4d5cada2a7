// A second table for Deflate, in which a literal and a short match look alike: each is "copy a few bytes from
// there". In imagery the two alternate at random, so a decoder that branches on which it has mispredicts half the time.
// An entry holds:
//   bits 0-5    bits to consume
//   bits 6-9    how many of them come before the distance's extra bits
//   bits 10-14  bytes to copy; 0 if the symbol has no shortcut
//   bit 15      set for a match
//   bits 16-31  a match's base distance, or one or two literals, which are copied out of the entry itself

import { END_OF_BLOCK, INVALID, SUBTABLE } from './huffman';

export const MATCH: i32 = 1 << 15;
/** One vector. */
const LONGEST_COPY = 16;

function literalShortcut(first: i32, index: i32, tableBits: i32, literals: usize): i32 {
  const second = load<i32>(literals + ((index >> first) << 2));
  const bothBits = (first & 255) + (second & 255);
  const one = (first & 0xff00ff) | (1 << 10);
  const two = (first & 0xff0000) | ((second & 0xff0000) << 8) | (2 << 10) | bothBits;
  return select(two, one, (second & (bothBits - tableBits - 1)) < 0);
}

function matchShortcut(entry: i32, index: i32, tableBits: i32, distances: usize, distanceBits: i32): i32 {
  if (entry & (SUBTABLE | END_OF_BLOCK | INVALID)) return 0;
  const lengthBits = entry & 255;
  const length = (entry >>> 16) + ((index & ((1 << lengthBits) - 1)) >> ((entry >> 8) & 15));
  const distance = load<i32>(distances + (((index >> lengthBits) & ((1 << distanceBits) - 1)) << 2));
  const codeBits = lengthBits + ((distance >> 8) & 15);
  // A copy that overlaps its own output cannot be done in one step.
  if (distance & (SUBTABLE | INVALID) || codeBits > tableBits || length > min(LONGEST_COPY, distance >>> 16)) return 0;
  return (distance & 0xffff0000) | MATCH | (length << 10) | (codeBits << 6) | (lengthBits + (distance & 255));
}

/** Fills `shortcuts` from the two tables of huffman.ts. It has as many index bits as `literals`. */
export function buildShortcuts(
  shortcuts: usize,
  literals: usize,
  tableBits: i32,
  distances: usize,
  distanceBits: i32,
): void {
  for (let index = 0; index < 1 << tableBits; index++) {
    const entry = load<i32>(literals + (index << 2));
    const shortcut =
      entry < 0
        ? inline.always(literalShortcut(entry, index, tableBits, literals))
        : inline.always(matchShortcut(entry, index, tableBits, distances, distanceBits));
    store<i32>(shortcuts + (index << 2), shortcut);
  }
}
