// A block's literals section (RFC 8878, 3.1.1.3.1 and 4.2).

import { SLACK } from '../status';
import { bitsAt, bitsBelow, firstPosition } from './bits';
import { baseValueOf, buildStates, nextBitsOf, nextOffset, readShares, SHARES, stateBits, symbolCount } from './fse';

export const BLOCK_BYTES = 1 << 17;
const CODE_BITS = 11;
const WEIGHT_STATE_BITS = 6;

const DECODED = memory.data(BLOCK_BYTES + <i32>SLACK, 16);
/** Indexed by the next bits of a stream: a byte times 256, plus the length of its code. */
const CODES = memory.data(2 << CODE_BITS, 16);
const WEIGHTS = memory.data(256 + 16, 16);
const WEIGHT_STATES = memory.data(8 << WEIGHT_STATE_BITS, 16);

/** What `readLiterals` found. */
export let literals: usize = 0;
export let literalCount = 0;
let hasCodes = false;

export function forgetCodes(): void {
  hasCodes = false;
}

/** Two states take turns until the stream runs out. Gives the number of weights, or -1. */
function decodeWeights(source: usize, length: i32): i32 {
  const described = readShares(source, length, WEIGHT_STATE_BITS, CODE_BITS + 1);
  if (described < 0) return -1;
  buildStates(WEIGHT_STATES, SHARES, symbolCount, stateBits, 0);
  const start = source + described;
  let position = firstPosition(start, length - described) - 2 * stateBits;
  if (position < 0) return -1;
  let state = WEIGHT_STATES + (bitsAt(start, position + stateBits, stateBits) << 3);
  let other = WEIGHT_STATES + (bitsAt(start, position, stateBits) << 3);
  for (let count = 0; count < 254;) {
    store<u8>(WEIGHTS + count++, baseValueOf(state));
    position -= nextBitsOf(state);
    if (position < 0) {
      store<u8>(WEIGHTS + count++, baseValueOf(other));
      return count;
    }
    const next = WEIGHT_STATES + nextOffset(load<i32>(state), bitsAt(start, position, WEIGHT_STATE_BITS));
    state = other;
    other = next;
  }
  return -1;
}

/** The last byte's weight is whatever makes the code complete. */
function buildCodes(listed: i32): bool {
  let total = 0;
  for (let byte = 0; byte < listed; byte++) total += (1 << load<u8>(WEIGHTS + byte)) >> 1;
  const longest = 32 - clz(total);
  const rest = (1 << longest) - total;
  if (total == 0 || longest > CODE_BITS || popcnt(rest) != 1) return false;
  store<u8>(WEIGHTS + listed, ctz(rest) + 1);

  let at = CODES;
  for (let weight = 1; weight <= longest; weight++) {
    const length = longest + 1 - weight;
    for (let byte = 0; byte <= listed; byte++) {
      if (load<u8>(WEIGHTS + byte) != weight) continue;
      for (const end = at + (2 << (CODE_BITS - length)); at < end; at += 2) store<u16>(at, (byte << 8) | length);
    }
  }
  return true;
}

/** Gives the length of the description, or -1. */
function readCodes(source: usize, length: i32): i32 {
  const header = <i32>load<u8>(source);
  const described = 1 + (header < 128 ? header : (header - 126) >> 1);
  if (described > length) return -1;
  const listed = header < 128 ? decodeWeights(source + 1, header) : header - 127;
  for (let byte = 0; header >= 128 && byte < listed; byte++) {
    store<u8>(WEIGHTS + byte, (load<u8>(source + 1 + (byte >> 1)) >> (byte & 1 ? 0 : 4)) & 15);
  }
  hasCodes = listed > 0 && buildCodes(listed);
  return hasCodes ? described : -1;
}

function codeAt(bits: u64): i32 {
  return load<u16>((<usize>(bits >> (64 - CODE_BITS))) << 1, CODES);
}

/** Five codes fit in one load. Shifts use only the low six bits of their count, so an entry stands in for its length. */
function decodeFive(start: usize, position: i32, to: usize): i32 {
  // The lowest bit, which five codes never reach, is set, so that its place afterward counts the bits used.
  let bits = bitsBelow(start, position) | 1;
  const a = codeAt(bits);
  store<u8>(to, a >> 8);
  const b = codeAt((bits <<= a));
  store<u8>(to, b >> 8, 1);
  const c = codeAt((bits <<= b));
  store<u8>(to, c >> 8, 2);
  const d = codeAt((bits <<= c));
  store<u8>(to, d >> 8, 3);
  const e = codeAt((bits <<= d));
  store<u8>(to, e >> 8, 4);
  return position - <i32>ctz(bits << e);
}

/** A stream is valid only if its last code ends at its first bit. */
function finishStream(start: usize, position: i32, to: usize, end: usize): bool {
  for (; to < end && position > 0; to++) {
    const code = codeAt(bitsBelow(start, position));
    store<u8>(to, code >> 8);
    position -= code & 255;
  }
  return to == end && position == 0;
}

/** The four streams do not depend on each other, so the processor works on all at once. */
function decodeFourStreams(source: usize, length: i32, count: i32): bool {
  const a = source + 6;
  const b = a + load<u16>(source);
  const c = b + load<u16>(source, 2);
  const d = c + load<u16>(source, 4);
  const quarter = (count + 3) >> 2;
  if (d > source + length || 3 * quarter > count) return false;
  let inA = firstPosition(a, <i32>(b - a));
  let inB = firstPosition(b, <i32>(c - b));
  let inC = firstPosition(c, <i32>(d - c));
  let inD = firstPosition(d, <i32>(source + length - d));
  let to = DECODED;
  for (const last = DECODED + count - 3 * quarter - 5; to <= last && (inA | inB | inC | inD) >= 0; to += 5) {
    inA = inline.always(decodeFive(a, inA, to));
    inB = inline.always(decodeFive(b, inB, to + quarter));
    inC = inline.always(decodeFive(c, inC, to + 2 * quarter));
    inD = inline.always(decodeFive(d, inD, to + 3 * quarter));
  }
  return (
    finishStream(a, inA, to, DECODED + quarter) &&
    finishStream(b, inB, to + quarter, DECODED + 2 * quarter) &&
    finishStream(c, inC, to + 2 * quarter, DECODED + 3 * quarter) &&
    finishStream(d, inD, to + 3 * quarter, DECODED + count)
  );
}

function readPlain(source: usize, length: i32, isRun: bool, sizeFormat: i32): i32 {
  const header = sizeFormat & 1 ? 2 + (sizeFormat >> 1) : 1;
  literalCount = header == 1 ? bitsAt(source, 3, 5) : bitsAt(source, 4, header * 8 - 4);
  const used = header + (isRun ? 1 : literalCount);
  if (literalCount > BLOCK_BYTES || used > length) return -1;
  literals = isRun ? DECODED : source + header;
  if (isRun) memory.fill(DECODED, load<u8>(source + header), literalCount);
  return used;
}

/** Gives the length of the section, or -1 if it is not valid. */
export function readLiterals(source: usize, length: i32): i32 {
  const kind = bitsAt(source, 0, 2);
  const sizeFormat = bitsAt(source, 2, 2);
  if (kind < 2) return readPlain(source, length, kind == 1, sizeFormat);

  const header = 2 + max(1, sizeFormat);
  const sizeBits = header * 4 - 2;
  const stored = bitsAt(source, 4 + sizeBits, sizeBits);
  literals = DECODED;
  literalCount = bitsAt(source, 4, sizeBits);
  if (literalCount > BLOCK_BYTES || header + stored > length) return -1;
  const described = kind == 2 ? readCodes(source + header, stored) : 0;
  if (described < 0 || !hasCodes) return -1;
  const streams = source + header + described;
  const streamBytes = stored - described;
  const isValid = sizeFormat
    ? decodeFourStreams(streams, streamBytes, literalCount)
    : finishStream(streams, firstPosition(streams, streamBytes), DECODED, DECODED + literalCount);
  return isValid ? header + stored : -1;
}
