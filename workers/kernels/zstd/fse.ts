// Finite State Entropy tables (RFC 8878, 4.1). A state's entry is eight bytes: the base of the next state (16 bits),
// the bits to add to it (8), the symbol's extra bits (8), and the symbol's base value (32).

import { bitsAt } from './bits';

export const MOST_STATE_BITS = 9;
export const TABLE_BYTES = 8 << MOST_STATE_BITS;
const MOST_SYMBOLS = 64;

/** Each symbol's share of the states, as int16. -1 is "less than one". */
export const SHARES = memory.data(MOST_SYMBOLS * 2, 16);
const NEXT_STATES = memory.data(MOST_SYMBOLS * 2, 16);
const SPREAD = memory.data(1 << MOST_STATE_BITS, 16);

/** What `readShares` found. */
export let stateBits = 0;
export let symbolCount = 0;

/** Reads a table's description into SHARES. Gives its length in bytes, or -1 if it is not valid. */
export function readShares(start: usize, length: i32, mostBits: i32, mostSymbols: i32): i32 {
  stateBits = bitsAt(start, 0, 4) + 5;
  if (stateBits > mostBits) return -1;
  memory.fill(SHARES, 0, MOST_SYMBOLS * 2);
  let position = 4;
  let remaining = 1 << stateBits;
  let symbol = 0;
  while (remaining > 0) {
    if (symbol >= mostSymbols || position > length * 8) return -1;
    // The smallest values take one bit fewer.
    const width = 32 - clz(remaining + 1);
    const shortValues = (1 << width) - 2 - remaining;
    let value = bitsAt(start, position, width - 1);
    if (value < shortValues) position += width - 1;
    else {
      value = bitsAt(start, position, width);
      if (value >= 1 << (width - 1)) value -= shortValues;
      position += width;
    }
    store<i16>(SHARES + (symbol++ << 1), value - 1);
    remaining -= abs(value - 1);
    for (let zeros = value == 1 ? 3 : 0; zeros == 3 && symbol < mostSymbols; position += 2) {
      zeros = bitsAt(start, position, 2);
      symbol += zeros;
    }
  }
  symbolCount = symbol;
  return position <= length * 8 ? (position + 7) >> 3 : -1;
}

/** `meanings` holds each symbol's base value times 256 plus its extra bits. With none, a symbol stands for itself. */
export function setState(entry: usize, nextBase: i32, nextBits: i32, symbol: i32, meanings: usize): void {
  const meaning = meanings ? load<u64>(meanings + (symbol << 3)) : <u64>(symbol << 8);
  store<u64>(entry, (meaning << 24) | (<u64>((nextBits << 16) | nextBase)));
}

export function buildStates(table: usize, shares: usize, symbols: i32, bits: i32, meanings: usize): void {
  const size = 1 << bits;
  let commonStates = size;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const share = load<i16>(shares + (symbol << 1));
    store<i16>(NEXT_STATES + (symbol << 1), abs(share));
    if (share < 0) store<u8>(SPREAD + --commonStates, symbol);
  }
  for (let symbol = 0, state = 0; symbol < symbols; symbol++) {
    for (let left = <i32>load<i16>(shares + (symbol << 1)); left > 0; left--) {
      store<u8>(SPREAD + state, symbol);
      do state = (state + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (state >= commonStates);
    }
  }
  for (let state = 0; state < size; state++) {
    const symbol = <i32>load<u8>(SPREAD + state);
    const next = <i32>load<i16>(NEXT_STATES + (symbol << 1));
    store<i16>(NEXT_STATES + (symbol << 1), next + 1);
    const nextBits = bits - 31 + clz(next);
    setState(table + (state << 3), (next << nextBits) - size, nextBits, symbol, meanings);
  }
}

export function nextBitsOf(entry: usize): i32 {
  return load<u8>(entry, 2);
}

export function baseValueOf(entry: usize): u32 {
  return load<u32>(entry, 4);
}

/** Where the next state's entry is in the table, from this entry's first word and the stream's next bits. */
export function nextOffset(entry: i32, bits: i32): usize {
  return ((entry & 0xffff) + (bits & ((1 << (entry >> 16)) - 1))) << 3;
}
