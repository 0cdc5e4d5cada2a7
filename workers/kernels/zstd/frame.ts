// A Zstandard decoder (RFC 8878), without dictionaries. The WebAssembly builds of the C library on npm take well over
// one and a half times as long on imagery, and need each block copied in and out.

import { BAD_CHECKSUM, CUT_SHORT, DAMAGED, TOO_LONG } from '../status';
import { BLOCK_BYTES, forgetCodes, readLiterals } from './literals';
import { decodeSequences, startFrame } from './sequences';
import { xxhash64 } from './xxhash';

const MAGIC: u32 = 0xfd2fb528;
const SINGLE_SEGMENT = 32;
const RESERVED = 8;
const HAS_CHECKSUM = 4;

enum Block {
  Raw,
  Run,
  Compressed,
}

let input: usize = 0;

/** A little-endian number of up to eight bytes. */
function take(bytes: i32): u64 {
  const value = bytes ? (load<u64>(input) << (64 - 8 * bytes)) >> (64 - 8 * bytes) : 0;
  input += bytes;
  return value;
}

function decodeBlock(kind: i32, size: i32, output: usize, frameStart: usize, outputEnd: usize): i32 {
  if (kind == Block.Compressed) {
    const used = readLiterals(input, size);
    return used < 0 ? DAMAGED : decodeSequences(input + used, size - used, output, frameStart, outputEnd);
  }
  if (<usize>size > outputEnd - output) return TOO_LONG;
  if (kind == Block.Raw) memory.copy(output, input, size);
  else memory.fill(output, load<u8>(input), size);
  return size;
}

function decodeFrame(inputEnd: usize, target: usize, targetEnd: usize): i32 {
  if (take(4) != MAGIC) return DAMAGED;
  const flags = <i32>take(1);
  // The whole output is the window, so its stated size does not matter.
  take(flags & SINGLE_SEGMENT ? 0 : 1);
  if (take((1 << (flags & 3)) >> 1) != 0 || flags & RESERVED) return DAMAGED;
  const sizeBytes = flags >> 6 || flags & SINGLE_SEGMENT ? 1 << (flags >> 6) : 0;
  const statedSize = take(sizeBytes) + (sizeBytes == 2 ? 256 : 0);

  startFrame();
  forgetCodes();
  let output = target;
  for (let header = 0; !(header & 1);) {
    header = <i32>take(3);
    const kind = (header >> 1) & 3;
    const size = header >> 3;
    const stored = kind == Block.Run ? 1 : size;
    if (input + stored > inputEnd) return CUT_SHORT;
    if (kind > Block.Compressed || size > BLOCK_BYTES) return DAMAGED;
    const written = decodeBlock(kind, size, output, target, targetEnd);
    if (written < 0) return written;
    input += stored;
    output += written;
  }
  if (sizeBytes && statedSize != <u64>(output - target)) return DAMAGED;
  if (flags & HAS_CHECKSUM) {
    if (input + 4 > inputEnd) return CUT_SHORT;
    if (<u32>take(4) != <u32>xxhash64(target, output - target)) return BAD_CHECKSUM;
  }
  return <i32>(output - target);
}

/** Decodes one frame and any that follow it directly. */
export function decodeZstd(source: usize, sourceLength: usize, target: usize, capacity: usize): i32 {
  const inputEnd = source + sourceLength;
  let output = target;
  if (sourceLength < 9) return CUT_SHORT;
  input = source;
  do {
    const written = decodeFrame(inputEnd, output, target + capacity);
    if (written < 0) return written;
    output += written;
  } while (input + 4 <= inputEnd && load<u32>(input) == MAGIC);
  return <i32>(output - target);
}
