// Zstandard's entropy streams are read backward. A position is the number of bits of a stream that are still unread.
// Once a damaged stream's position falls below 0, a few bytes before it are read, and its user then reports it.

/** The last byte marks the end with its top set bit. Negative if it has none. */
export function firstPosition(start: usize, length: i32): i32 {
  const last = length > 0 ? <i32>load<u8>(start + length - 1) : 0;
  return last ? (length - 1) * 8 + 31 - clz(last) : -1;
}

/** `count` bits, at most 31, from this position upward. */
export function bitsAt(start: usize, position: i32, count: i32): i32 {
  return (<i32>(load<u64>(start + (position >> 3)) >> (position & 7))) & ((1 << count) - 1);
}

/** The 57 or more bits below a position, with the next one at the top. */
export function bitsBelow(start: usize, position: i32): u64 {
  return load<u64>(start + ((position - 1) >> 3) - 7) << (-position & 7);
}
