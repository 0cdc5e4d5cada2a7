// Deflate's decoding tables (RFC 1951, 3.2). A table is indexed by the next bits of the stream. An entry holds:
//   bits 0-7    bits to consume, extra bits included
//   bits 8-11   length of the code alone, or a subtable's index bits
//   bits 12-14  the flags below
//   bits 16-30  a literal, a base length or distance, or a subtable's position
//   bit 31      set for a literal, so that the commonest test is a sign test

export const LITERAL: i32 = 1 << 31;
export const SUBTABLE: i32 = 1 << 14;
export const END_OF_BLOCK: i32 = 1 << 13;
export const INVALID: i32 = 1 << 12;

export enum Alphabet {
  CodeLengths,
  LiteralsAndLengths,
  Distances,
}

const MAX_CODE_BITS = 15;
const COUNTS = memory.data(16 * 4, 16);
const STARTS = memory.data(16 * 4, 16);
const SORTED = memory.data(288 * 2, 16);

/** A symbol's entry, less the length of its code. */
function meaning(alphabet: Alphabet, symbol: i32): i32 {
  if (alphabet == Alphabet.CodeLengths) return symbol << 16;
  if (alphabet == Alphabet.Distances) {
    if (symbol < 4) return (symbol + 1) << 16;
    if (symbol > 29) return INVALID;
    const extra = (symbol >> 1) - 1;
    return ((((2 + (symbol & 1)) << extra) + 1) << 16) | extra;
  }
  if (symbol < 256) return LITERAL | (symbol << 16);
  if (symbol == 256) return END_OF_BLOCK;
  if (symbol < 265) return (symbol - 254) << 16;
  if (symbol == 285) return 258 << 16;
  if (symbol > 285) return INVALID;
  const extra = (symbol - 261) >> 2;
  return ((((4 + ((symbol - 261) & 3)) << extra) + 3) << 16) | extra;
}

function countOf(length: i32): i32 {
  return load<i32>(COUNTS + (length << 2));
}

/** Codes are packed from their top bit, so counting upward carries from the high end. */
function nextCode(code: i32, length: i32): i32 {
  const highestZero = 1 << (31 - clz(code ^ ((1 << length) - 1)));
  return (code & (highestZero - 1)) | highestZero;
}

/** Orders the used symbols by code length into SORTED. Returns the code space left over, negative when overdrawn. */
function sortSymbols(lengths: usize, symbols: i32): i32 {
  memory.fill(COUNTS, 0, 64);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const slot = COUNTS + ((<usize>load<u8>(lengths + symbol)) << 2);
    store<i32>(slot, load<i32>(slot) + 1);
  }
  let space = 1;
  for (let length = 1, start = 0; length <= MAX_CODE_BITS; length++) {
    store<i32>(STARTS + (length << 2), start);
    start += countOf(length);
    space = (space << 1) - countOf(length);
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = <usize>load<u8>(lengths + symbol);
    if (!length) continue;
    const position = load<i32>(STARTS + (length << 2));
    store<u16>(SORTED + (position << 1), symbol);
    store<i32>(STARTS + (length << 2), position + 1);
  }
  return space;
}

/** Builds the table for these code lengths, or returns false if they make no prefix code. */
export function buildTable(table: usize, tableBits: i32, alphabet: Alphabet, lengths: usize, symbols: i32): bool {
  const space = sortSymbols(lengths, symbols);
  const used = symbols - countOf(0);
  // As in zlib, an incomplete code is allowed only when it is empty or a single one-bit code.
  if (space < 0 || (space > 0 && (used > 1 || used != countOf(1)))) return false;

  // Short codes: the table doubles with each length, repeating what it already holds.
  let next = SORTED;
  let code = 0;
  store<i32>(table, INVALID);
  for (let length = 1; length <= tableBits; length++) {
    memory.copy(table + (2 << length), table, 2 << length);
    for (let left = countOf(length); left > 0; left--, next += 2) {
      store<i32>(table + (code << 2), meaning(alphabet, load<u16>(next)) + length + (length << 8));
      code = nextCode(code, length);
    }
  }

  // Long codes: those that share their first `tableBits` bits share a subtable, just large enough for them.
  const mask = (1 << tableBits) - 1;
  let prefix = -1;
  let start = 0;
  let end = 1 << tableBits;
  for (let length = tableBits + 1; length <= MAX_CODE_BITS; length++) {
    const rest = length - tableBits;
    for (let left = countOf(length); left > 0; left--, next += 2) {
      if ((code & mask) != prefix) {
        prefix = code & mask;
        let bits = rest;
        for (let filled = left; filled < 1 << bits;) filled = (filled << 1) + countOf(tableBits + ++bits);
        start = end;
        end += 1 << bits;
        store<i32>(table + (prefix << 2), (start << 16) | SUBTABLE | (bits << 8) | tableBits);
      }
      const entry = meaning(alphabet, load<u16>(next)) + rest + (rest << 8);
      for (let at = start + (code >> tableBits); at < end; at += 1 << rest) store<i32>(table + (at << 2), entry);
      code = nextCode(code, length);
    }
  }
  return true;
}
