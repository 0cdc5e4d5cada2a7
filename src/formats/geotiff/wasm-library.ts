/**
 * A C library compiled to WebAssembly, from a data URL so that it loads alike in Node and in a browser's worker.
 * A call that throws may have left its heap in any state, so the next call gets a new instance.
 */
export class WasmLibrary<Exports> {
  private readonly module: WebAssembly.Module;
  private readonly imports: WebAssembly.Imports;
  private exports: Exports | undefined;

  /** Imports that are not given throw: they are for files and for leaving the process. */
  constructor(dataUrl: string, given: Readonly<Record<string, (value: number) => number>> = {}) {
    const binary = atob(dataUrl.slice(dataUrl.indexOf(',') + 1));
    this.module = new WebAssembly.Module(Uint8Array.from(binary, (letter) => letter.charCodeAt(0)));
    this.imports = {};
    for (const { module, name } of WebAssembly.Module.imports(this.module))
      (this.imports[module] ??= {})[name] = given[name] ?? refuse;
  }

  use<T>(work: (exports: Exports) => T): T {
    const exports = this.exports ?? (new WebAssembly.Instance(this.module, this.imports).exports as Exports);
    this.exports = undefined;
    const result = work(exports);
    this.exports = exports;
    return result;
  }
}

function refuse(): never {
  throw new Error('it is not valid');
}

export type Heap = Readonly<{ memory: WebAssembly.Memory; malloc(bytes: number): number; free(pointer: number): void }>;

/** Lends buffers of the given sizes or contents for the length of one call. */
export function withBuffers<T>(
  heap: Heap,
  wanted: readonly (number | Uint8Array)[],
  work: (...pointers: number[]) => T,
): T {
  const pointers = wanted.map((content) => {
    const pointer = heap.malloc((typeof content === 'number' ? content : content.length) + 1) >>> 0;
    if (!pointer) throw new Error('it needs more memory than there is');
    if (typeof content !== 'number') new Uint8Array(heap.memory.buffer).set(content, pointer);
    return pointer;
  });
  const result = work(...pointers);
  for (const pointer of pointers) heap.free(pointer);
  return result;
}
