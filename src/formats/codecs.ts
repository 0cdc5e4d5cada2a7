import { bytesAt, kernels, Scope, type Pointer } from '../wasm/kernels.ts';
import type { CodecName } from './stored-image.ts';

/** Returns the number of bytes written, or a negative status from workers/kernels/status.ts. */
export type Codec = (source: Pointer, length: number, target: Pointer, capacity: number) => number | Promise<number>;

const DAMAGED = -1;

export const FAULTS: Readonly<Record<number, string>> = {
  [DAMAGED]: 'is not valid',
  [-2]: 'stops early',
  [-3]: 'holds more cells than the header says',
  [-4]: 'fails its checksum',
};

const copy: Codec = (source, length, target, capacity) => {
  const count = Math.min(length, capacity);
  bytesAt(target, count).set(bytesAt(source, count));
  return count;
};

async function loadLzma(): Promise<Codec> {
  const { decodeXz } = await import('./geotiff/lzma.ts');
  return async (source, length, target, capacity) => {
    const bytes = await decodeXz(bytesAt(source, length).slice(), capacity).catch(() => null);
    if (bytes) bytesAt(target, bytes.length).set(bytes);
    return bytes?.length ?? DAMAGED;
  };
}

export async function loadCodec(name: CodecName): Promise<Codec> {
  switch (name) {
    case 'none':
      return copy;
    case 'deflate':
      return kernels().inflate;
    case 'lzw':
      return kernels().decodeLzw;
    case 'packbits':
      return kernels().decodePackBits;
    case 'zstd':
      return kernels().decodeZstd;
    case 'lzma':
      return loadLzma();
  }
}

/** For data that is not in the kernels' memory. It throws on damage, and if there is more than `capacity`. */
export async function decompress(
  name: CodecName,
  stored: Uint8Array,
  capacity: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const codec = await loadCodec(name);
  return Scope.run(async (scope) => {
    const target = scope.allocate(capacity);
    const written = await codec(scope.copy(stored), stored.length, target, capacity);
    if (written < 0) throw new Error(`its ${name} stream ${FAULTS[written]}`);
    return bytesAt(target, written).slice();
  });
}
