import { binary, type Kernels } from '../generated/kernels.ts';

export type { Kernels };

/** An address in the kernels' memory. */
export type Pointer = number;

let instance: Kernels | undefined;

/** This thread's copy of workers/kernels, compiled on first use. */
export function kernels(): Kernels {
  if (!instance) {
    const module = new WebAssembly.Module(Uint8Array.from(atob(binary), (letter) => letter.charCodeAt(0)));
    instance = new WebAssembly.Instance(module).exports as unknown as Kernels;
  }
  return instance;
}

export function allocate(bytes: number): Pointer {
  return kernels().allocate(bytes) >>> 0;
}

export function release(pointer: Pointer): void {
  kernels().release(pointer);
}

/** A view lasts only until the next allocation, which may grow the memory. */
export function bytesAt(pointer: Pointer, length: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(kernels().memory.buffer, pointer, length);
}

export function cellsAt(pointer: Pointer, count: number): Float64Array<ArrayBuffer> {
  return new Float64Array(kernels().memory.buffer, pointer, count);
}

/** Owns buffers and other resources until it closes. */
export class Scope {
  private readonly cleanUps: (() => void)[] = [];

  static async run<T>(work: (scope: Scope) => T | Promise<T>): Promise<T> {
    const scope = new Scope();
    try {
      return await work(scope);
    } finally {
      for (const cleanUp of scope.cleanUps) cleanUp();
    }
  }

  defer(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  allocate(bytes: number): Pointer {
    const pointer = allocate(bytes);
    this.defer(() => release(pointer));
    return pointer;
  }

  copy({ buffer, byteOffset, byteLength }: ArrayBufferView): Pointer {
    const pointer = this.allocate(byteLength);
    bytesAt(pointer, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
    return pointer;
  }
}
