// GDAL's C functions, as gdal3.js compiled them. Its own JavaScript wrapper is passed over, since that allows one copy
// for all time and cannot start another after a crash.

import { instantiate, type EmscriptenBuild } from '../emscripten/instantiate.ts';

export type Argument = string | number;

/** Emscripten's file system, which lies wholly in memory. */
export type FileSystem = {
  writeFile(path: string, data: Uint8Array | string, options?: { canOwn: boolean }): void;
  readFile(path: string): Uint8Array<ArrayBuffer>;
  readdir(path: string): string[];
  mkdirTree(path: string): void;
  rmdir(path: string): void;
  unlink(path: string): void;
  stat(path: string): { mode: number };
  isDir(mode: number): boolean;
  read(stream: { path: string }, buffer: Int8Array, offset: number, length: number, position?: number): number;
  lookupPath(path: string, options?: object): unknown;
};

export type GdalModule = {
  ccall(name: string, returns: string, types: string[], args: Argument[]): unknown;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  HEAPU8: Uint8Array<ArrayBuffer>;
  FS: FileSystem;
};

export type GdalBuild = EmscriptenBuild<GdalModule> & Readonly<{ data: ArrayBuffer }>;

/** A failure that GDAL reported. Anything else that it throws is a crash. */
export class GdalError extends Error {}

const ENVIRONMENT = {
  PROJ_LIB: '/usr/share/proj',
  GDAL_DATA: '/usr/share/gdal',
  GDAL_NUM_THREADS: '0',
  CPL_MAX_ERROR_REPORTS: '-1',
};

/** This build has no sockets, and no folder of the real disk is mounted in it. */
export class GdalLibrary {
  readonly files: FileSystem;
  /** Every error since this was last emptied, including those that GDAL carried on from. */
  readonly errors: string[];
  private readonly module: GdalModule;
  private allocations: number[] = [];

  private constructor(module: GdalModule, errors: string[]) {
    this.module = module;
    this.files = module.FS;
    this.errors = errors;
  }

  static async start(build: GdalBuild): Promise<GdalLibrary> {
    const errors: string[] = [];
    const { module } = await instantiate(build, {
      getPreloadedPackage: () => build.data,
      preRun: [({ ENV }: { ENV: object }) => Object.assign(ENV, ENVIRONMENT)],
      // Left to itself, Emscripten uses the process's input, output and exit code.
      stdin: () => null,
      print() {},
      printErr(line: string) {
        const message = /^ERROR \d+: (.*)/.exec(line)?.[1];
        if (message && errors.length < 100) errors.push(message);
      },
      quit(status: number) {
        throw new Error(`exit status ${status}`);
      },
    });
    module.FS.unlink('/dev/tty');
    module.FS.unlink('/dev/tty1');
    const library = new GdalLibrary(module, errors);
    library.call('GDALAllRegister');
    return library;
  }

  get memoryBytes(): number {
    return this.module.HEAPU8.length;
  }

  call(name: string, ...args: Argument[]): number {
    return this.invoke(name, 'number', args) as number;
  }

  /** Empty for a null pointer. */
  text(name: string, ...args: Argument[]): string {
    return this.invoke(name, 'string', args) as string;
  }

  /** As `--config` does. */
  configure(name: string, value: string): void {
    this.call('CPLSetConfigOption', name, value);
  }

  /** Runs `work`, then frees what was allocated for it. */
  scoped<T>(work: () => T): T {
    const outer = this.allocations;
    this.allocations = [];
    try {
      return work();
    } finally {
      for (const pointer of this.allocations) this.module._free(pointer);
      this.allocations = outer;
    }
  }

  /** Copies values into GDAL's memory. */
  allocate({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const pointer = this.module._malloc(byteLength);
    if (!pointer) throw new Error('out of memory');
    this.module.HEAPU8.set(new Uint8Array(buffer, byteOffset, byteLength), pointer);
    this.allocations.push(pointer);
    return pointer;
  }

  doublesAt(pointer: number, count: number): number[] {
    return [...new Float64Array(this.module.HEAPU8.buffer, pointer, count)];
  }

  /** A C array that ends with a null. */
  pointers(values: readonly number[]): number {
    return this.allocate(Uint32Array.of(...values, 0));
  }

  strings(texts: readonly string[]): number {
    return this.pointers(texts.map((text) => this.allocate(new TextEncoder().encode(`${text}\0`))));
  }

  open(path: string): number {
    this.call('CPLErrorReset');
    this.errors.length = 0;
    return this.call('GDALOpen', path, 0) || this.fail();
  }

  /** Runs gdalinfo. */
  info(dataset: number, options: readonly string[]): string {
    return this.scoped(() => {
      const settings = this.call('GDALInfoOptionsNew', this.strings(options), 0);
      const report = this.call('GDALInfo', dataset, settings) || this.fail();
      this.call('GDALInfoOptionsFree', settings);
      this.allocations.push(report);
      const bytes = this.module.HEAPU8.subarray(report);
      return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
    });
  }

  /** Runs one of GDAL's programs, such as `GDALTranslate`, and closes the file that it writes. */
  convert(program: string, options: readonly string[], args: (settings: number) => Argument[]): void {
    const prefix = program === 'GDALWarp' ? 'GDALWarpApp' : program;
    this.scoped(() => {
      const settings = this.call(`${prefix}OptionsNew`, this.strings(options), 0) || this.fail();
      const result = this.call(program, ...args(settings));
      this.call(`${prefix}OptionsFree`, settings);
      this.call('GDALClose', result || this.fail());
    });
  }

  /** Runs gdal_translate. */
  translate(dataset: number, target: string, options: readonly string[]): Uint8Array<ArrayBuffer> {
    this.convert('GDALTranslate', options, (settings) => [target, dataset, settings, 0]);
    return this.files.readFile(target);
  }

  private fail(): never {
    throw new GdalError(this.text('CPLGetLastErrorMsg') || (this.errors[0] ?? 'GDAL gave no reason'));
  }

  private invoke(name: string, returns: string, args: Argument[]): unknown {
    const types = args.map((arg) => typeof arg);
    return this.module.ccall(name, returns, types, args);
  }
}
