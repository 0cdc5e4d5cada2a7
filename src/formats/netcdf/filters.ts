import { bytesAt, Scope } from '../../wasm/kernels.ts';
import { FAULTS, loadCodec } from '../codecs.ts';
import type { ChunkFormat } from './dataset.ts';
import { NUMBER_TYPES, viewOf } from './numbers.ts';

const CHECKSUM_BYTES = 4;

async function decompress(name: 'deflate' | 'zstd', stored: Uint8Array, capacity: number): Promise<Uint8Array> {
  const codec = await loadCodec(name);
  return Scope.run(async (scope) => {
    const target = scope.allocate(capacity);
    const written = await codec(scope.copy(stored), stored.length, target, capacity);
    if (written < 0) throw new Error(`a ${name} chunk ${FAULTS[written]}`);
    return bytesAt(target, written).slice();
  });
}

/** Shuffling stores the first byte of every value, then the second of every value, and so on. */
function unshuffle(shuffled: Uint8Array, valueBytes: number): Uint8Array {
  const count = Math.floor(shuffled.length / valueBytes);
  // Bytes after the last whole value stay where they are.
  const bytes = shuffled.slice();
  for (let byte = 0; byte < valueBytes; byte++) {
    const first = byte * count;
    for (let value = 0; value < count; value++) bytes[value * valueBytes + byte] = shuffled[first + value]!;
  }
  return bytes;
}

function withoutChecksum(stored: Uint8Array): Uint8Array {
  const bytes = stored.subarray(0, -CHECKSUM_BYTES);
  let [low, high] = [0, 0];
  for (let at = 0; at < bytes.length; at += 2) {
    low = (low + bytes[at]! * 256 + (bytes[at + 1] ?? 0)) % 65_535;
    high = (high + low) % 65_535;
  }
  const sum = (at: number): number => viewOf(stored).getUint16(bytes.length + at, true) % 65_535;
  if (sum(0) !== low || sum(2) !== high) throw new Error('a chunk fails its checksum');
  return bytes;
}

/** Throws a plain error on damage, for the caller to name the file. */
export async function undoFilters(stored: Uint8Array, format: ChunkFormat, skipped: number): Promise<Uint8Array> {
  let bytes = stored;
  for (const filter of format.filters.filter((_, index) => !((skipped >>> index) & 1)).reverse()) {
    if (filter === 'shuffle') bytes = unshuffle(bytes, NUMBER_TYPES[format.type].bytes);
    else if (filter === 'fletcher32') bytes = withoutChecksum(bytes);
    else bytes = await decompress(filter, bytes, format.bytes + CHECKSUM_BYTES);
  }
  if (bytes.length !== format.bytes) throw new Error('a chunk is not of the size that the header gives');
  return bytes;
}
