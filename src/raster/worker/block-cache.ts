import { allocate, release, type Pointer, type Scope } from '../../wasm/kernels.ts';

export const CACHE_BYTES = 64 * 2 ** 20;

type Entry = { pointer: Pointer; bytes: number; ready: Promise<void>; users: number };

/** Decoded blocks in the kernels' memory. The one used longest ago goes first, but never while it is in use. */
export class BlockCache {
  private readonly entries = new Map<string, Entry>();
  private bytes = 0;

  has(key: string): boolean {
    return this.entries.has(key);
  }

  /** Gives a block that stays until the scope closes, calling `decode` if it is not here. */
  async use(key: string, bytes: number, scope: Scope, decode: (target: Pointer) => Promise<void>): Promise<Pointer> {
    const entry = this.entries.get(key) ?? this.create(key, bytes, decode);
    this.entries.delete(key);
    this.entries.set(key, entry);
    entry.users++;
    scope.defer(() => entry.users--);
    await entry.ready;
    return entry.pointer;
  }

  private create(key: string, bytes: number, decode: (target: Pointer) => Promise<void>): Entry {
    for (const [oldKey, { users }] of this.entries) {
      if (this.bytes + bytes <= CACHE_BYTES) break;
      if (users === 0) this.remove(oldKey);
    }
    const pointer = allocate(bytes);
    this.bytes += bytes;
    const ready = decode(pointer).catch((error: unknown) => {
      this.remove(key);
      throw error;
    });
    return { pointer, bytes, ready, users: 0 };
  }

  private remove(key: string): void {
    const { pointer, bytes } = this.entries.get(key)!;
    this.entries.delete(key);
    this.bytes -= bytes;
    release(pointer);
  }
}
