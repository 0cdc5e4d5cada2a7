// A block's sequences (RFC 8878, 3.1.1.3.2 to 3.1.1.5): each copies some literals, then a match.

import { DAMAGED, TOO_LONG } from '../status';
import { bitsAt, firstPosition } from './bits';
import { buildStates, nextOffset, readShares, setState, SHARES, stateBits, symbolCount, TABLE_BYTES } from './fse';
import { literalCount, literals } from './literals';

/** In the order that a block describes them. */
enum Field {
  LiteralLength,
  Offset,
  MatchLength,
}

const TABLES = memory.data(3 * TABLE_BYTES, 16);
const LITERAL_STATES = TABLES;
const OFFSET_STATES = TABLES + TABLE_BYTES;
const MATCH_STATES = TABLES + 2 * TABLE_BYTES;
/** The state bits of each field's table; -1 until a block of the frame has given one. */
const TABLE_BITS = memory.data(4);
const MEANINGS = memory.data(3 * 64 * 8, 16);

const SYMBOLS = memory.data<u8>([36, 32, 53]);
const MOST_BITS = memory.data<u8>([9, 8, 9]);
const DEFAULT_BITS = memory.data<u8>([6, 5, 6]);
// prettier-ignore
const DEFAULT_SHARES = memory.data<i16>([
  4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1, -1, -1, -1, -1,
  1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, 0, 0, 0,
  1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1,
]);
/** Of the symbols after those that have none. */
const LITERAL_EXTRA_BITS = memory.data<u8>([1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
const MATCH_EXTRA_BITS = memory.data<u8>([1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);

function meaningsOf(field: Field): usize {
  return MEANINGS + field * 64 * 8;
}

/** Each symbol starts where the range of the one before ends. */
function describeField(field: Field, first: u64, plainSymbols: i32, extraBits: usize): void {
  for (let symbol = 0, base = first; symbol < <i32>load<u8>(SYMBOLS + field); symbol++) {
    const extra = symbol < plainSymbols ? 0 : extraBits ? <i32>load<u8>(extraBits + symbol - plainSymbols) : symbol;
    store<u64>(meaningsOf(field) + (symbol << 3), (base << 8) | extra);
    base += (<u64>1) << extra;
  }
}

describeField(Field.LiteralLength, 0, 16, LITERAL_EXTRA_BITS);
describeField(Field.Offset, 1, 0, 0);
describeField(Field.MatchLength, 3, 32, MATCH_EXTRA_BITS);

/** The three latest offsets, which a sequence may name in place of a new one. */
const RECENT = memory.data(12, 4);

export function startFrame(): void {
  store<i32>(TABLE_BITS, -1);
  store<u32>(RECENT, 1);
  store<u32>(RECENT, 4, 4);
  store<u32>(RECENT, 8, 8);
}

/** Gives the length of the table's description, or -1. */
function readTable(field: Field, mode: i32, source: usize, length: i32): i32 {
  const table = TABLES + field * TABLE_BYTES;
  const symbols = <i32>load<u8>(SYMBOLS + field);
  let bits = <i32>load<i8>(TABLE_BITS + field);
  let used = 0;
  if (mode == 0) {
    const earlierSymbols = field == Field.LiteralLength ? 0 : field == Field.Offset ? 36 : 68;
    bits = load<u8>(DEFAULT_BITS + field);
    buildStates(table, DEFAULT_SHARES + earlierSymbols * 2, symbols, bits, meaningsOf(field));
  } else if (mode == 1) {
    if (length < 1 || <i32>load<u8>(source) >= symbols) return -1;
    setState(table, 0, 0, load<u8>(source), meaningsOf(field));
    bits = 0;
    used = 1;
  } else if (mode == 2) {
    used = readShares(source, length, load<u8>(MOST_BITS + field), symbols);
    if (used < 0) return -1;
    bits = stateBits;
    buildStates(table, SHARES, symbolCount, bits, meaningsOf(field));
  }
  store<i8>(TABLE_BITS + field, bits);
  return bits < 0 ? -1 : used;
}

/** May write up to a vector too much. */
function copyVectors(to: usize, from: usize, length: usize): void {
  for (let copied: usize = 0; copied < length; copied += 16) v128.store(to + copied, v128.load(from + copied));
}

/** After a vector's worth of single bytes, a whole number of periods lies at least a vector back. */
function repeatBytes(to: usize, period: usize, length: usize): void {
  for (let i: usize = 0; i < 16; i++) store<u8>(to + i, load<u8>(to + i - period));
  if (length > 16) copyVectors(to + 16, to + 16 - ((15 + period) / period) * period, length - 16);
}

function copyMatch(to: usize, offset: usize, length: usize): void {
  if (offset >= min<usize>(length, 16)) copyVectors(to, to - offset, length);
  else repeatBytes(to, offset, length);
}

/** `choice` counts from 0, and 3 is the latest offset less one. */
function reuseOffset(choice: u32): u32 {
  const offset = choice == 3 ? load<u32>(RECENT) - 1 : load<u32>(RECENT + (choice << 2));
  if (choice > 1) store<u32>(RECENT, load<u32>(RECENT, 4), 8);
  if (choice > 0) store<u32>(RECENT, load<u32>(RECENT), 4);
  store<u32>(RECENT, offset);
  return offset;
}

function runSequences(start: usize, length: i32, count: i32, output: usize, frameStart: usize, outputEnd: usize): i32 {
  let to = output;
  let literal = literals;
  const literalsEnd = literals + literalCount;
  let position = count > 0 ? firstPosition(start, length) : -length;
  if (position < 0) return DAMAGED;
  // Each state is its entry's offset in its table.
  let literalState: usize = 0;
  let offsetState: usize = 0;
  let matchState: usize = 0;
  if (count > 0) {
    literalState += bitsAt(start, (position -= load<u8>(TABLE_BITS)), load<u8>(TABLE_BITS)) << 3;
    offsetState += bitsAt(start, (position -= load<u8>(TABLE_BITS, 1)), load<u8>(TABLE_BITS, 1)) << 3;
    matchState += bitsAt(start, (position -= load<u8>(TABLE_BITS, 2)), load<u8>(TABLE_BITS, 2)) << 3;
  }

  let spareBits = 0;
  for (; count > 0; count--) {
    // The two counts of bits in an entry's first word cannot overflow when three entries are added.
    const offsetEntry = load<i32>(offsetState, OFFSET_STATES);
    const matchEntry = load<i32>(matchState, MATCH_STATES);
    const literalEntry = load<i32>(literalState, LITERAL_STATES);
    position -= offsetEntry >> 24;
    let offset = load<u32>(offsetState, OFFSET_STATES + 4) + inline.always(bitsAt(start, position, offsetEntry >> 24));
    let matched: usize = load<u32>(matchState, MATCH_STATES + 4);
    let plain: usize = load<u32>(literalState, LITERAL_STATES + 4);
    if ((matchEntry | literalEntry) >> 24) {
      matched += inline.always(bitsAt(start, (position -= matchEntry >> 24), matchEntry >> 24));
      plain += inline.always(bitsAt(start, (position -= literalEntry >> 24), literalEntry >> 24));
    }
    if (position < 0) return DAMAGED;

    // The last sequence has no next states. Their bits are taken all the same, and given back after the loop.
    spareBits = ((offsetEntry + matchEntry + literalEntry) >> 16) & 255;
    position -= spareBits;
    let bits = <i32>(load<u64>(start + (position >> 3)) >> (position & 7));
    offsetState = inline.always(nextOffset(offsetEntry, bits));
    matchState = inline.always(nextOffset(matchEntry, (bits >>= offsetEntry >> 16)));
    literalState = inline.always(nextOffset(literalEntry, bits >> (matchEntry >> 16)));

    if (offset > 3) {
      store<u32>(RECENT, load<u32>(RECENT, 4), 8);
      store<u32>(RECENT, load<u32>(RECENT), 4);
      store<u32>(RECENT, (offset -= 3));
    } else offset = inline.always(reuseOffset(offset - <u32>(plain != 0)));

    if (plain > literalsEnd - literal) return DAMAGED;
    if (plain + matched > outputEnd - to) return TOO_LONG;
    // One vector is nearly always the whole of a copy.
    v128.store(to, v128.load(literal));
    if (plain > 16) copyVectors(to, literal, plain);
    literal += plain;
    to += plain;
    if (offset - 1 >= to - frameStart) return DAMAGED;
    v128.store(to, v128.load(to - offset));
    if (<i32>((offset - 16) | (16 - matched)) < 0) copyMatch(to, offset, matched);
    to += matched;
  }
  if (position + spareBits != 0) return DAMAGED;
  if (literalsEnd - literal > outputEnd - to) return TOO_LONG;
  memory.copy(to, literal, literalsEnd - literal);
  return <i32>(to + literalsEnd - literal - output);
}

/** Gives the number of bytes written, or a status. */
export function decodeSequences(source: usize, length: i32, output: usize, frameStart: usize, outputEnd: usize): i32 {
  const first = <i32>load<u8>(source);
  const count =
    first < 128 ? first : first < 255 ? ((first - 128) << 8) + load<u8>(source, 1) : 0x7f00 + <i32>load<u16>(source, 1);
  let used = first < 128 ? 1 : first < 255 ? 2 : 3;
  if (count > 0) {
    const modes = <i32>load<u8>(source + used++);
    if (modes & 3) return DAMAGED;
    for (let field = 0; field < 3 && used <= length; field++) {
      const described = readTable(field, (modes >> (6 - 2 * field)) & 3, source + used, length - used);
      if (described < 0) return DAMAGED;
      used += described;
    }
  }
  return used > length ? DAMAGED : runSequences(source + used, length - used, count, output, frameStart, outputEnd);
}
