// OpenJPEG, from @cornerstonejs/codec-openjpeg. That package's wrapper was made for medical images: it hands over only
// one or three bands of up to 16 bits. So the planes are taken from OpenJPEG itself, by standing in for the function
// that decodes them. The constants below belong to the pinned build, and the tests fail if another one moves them.

import { sequence } from '../../util/collections.ts';
import { instantiate, type EmscriptenBuild } from '../emscripten/instantiate.ts';

const MEMORY_EXPORT = 'F';
const TABLE_EXPORT = 'I';
/** Of `opj_j2k_decode(codec, stream, image, events)` in the function table. */
const DECODE_SLOT = 129;
/** Fields of `opj_image_t` and `opj_image_comp_t`, in 32-bit words. */
const ImageField = { Count: 4, Components: 6 } as const;
const ComponentField = { Width: 2, Height: 3, Samples: 11 } as const;
const COMPONENT_WORDS = 13;

/** A table takes only WebAssembly functions: `(module (func (export "f") (import "e" "f") (param i32 i32 i32 i32) (result i32)))`. */
const ADAPTER = Uint8Array.from(
  [
    [0, 97, 115, 109, 1, 0, 0, 0],
    [1, 9, 1, 96, 4, 127, 127, 127, 127, 1, 127],
    [2, 7, 1, 1, 101, 1, 102, 0, 0],
    [7, 5, 1, 1, 102, 0, 0],
  ].flat(),
);

/** A WebAssembly memory never shrinks, so one that has grown past this is let go. */
const MOST_KEPT_BYTES = 256 * 2 ** 20;

type Wrapper = {
  J2KDecoder: new () => {
    getEncodedBuffer(length: number): Uint8Array;
    decodeSubResolution(halvings: number, layers: number): void;
    delete(): void;
  };
};

/** `samples` lies in OpenJPEG's memory, and lasts only for the call that it is passed to. */
export type Plane = Readonly<{ width: number; height: number; samples: Int32Array }>;

function planesAt({ buffer }: WebAssembly.Memory, image: number): Plane[] {
  const words = new Uint32Array(buffer);
  return sequence(words[image / 4 + ImageField.Count]!).map((index) => {
    const fields = words.subarray(words[image / 4 + ImageField.Components]! / 4 + index * COMPONENT_WORDS);
    const [width, height] = [fields[ComponentField.Width]!, fields[ComponentField.Height]!];
    const samples = fields[ComponentField.Samples];
    if (!samples) throw new Error('a band has no cells');
    return { width, height, samples: new Int32Array(buffer, samples, width * height) };
  });
}

class OpenJpeg {
  /** False after a failure, which may have left its memory in any state. */
  isFit = true;
  private readonly wrapper: Wrapper;
  private readonly memory: WebAssembly.Memory;
  private readonly errors: string[];
  private onImage: (image: number) => void = () => {};

  constructor(wrapper: Wrapper, exports: WebAssembly.Exports, errors: string[]) {
    this.wrapper = wrapper;
    this.memory = exports[MEMORY_EXPORT] as WebAssembly.Memory;
    this.errors = errors;
    const table = exports[TABLE_EXPORT] as WebAssembly.Table;
    const decode = table.get(DECODE_SLOT) as (...pointers: number[]) => number;
    const standIn = (codec: number, stream: number, image: number, events: number): number => {
      if (decode(codec, stream, image, events)) this.onImage(image);
      // Told of a failure, the wrapper frees the image and leaves out its own conversion.
      return 0;
    };
    table.set(
      DECODE_SLOT,
      new WebAssembly.Instance(new WebAssembly.Module(ADAPTER), { e: { f: standIn } }).exports['f'],
    );
  }

  decode<T>(codestream: Uint8Array, halvings: number, take: (planes: Plane[]) => T): T {
    const ALL_LAYERS = 0;
    let taken: T | undefined;
    this.isFit = false;
    this.errors.length = 0;
    this.onImage = (image): void => void (taken = take(planesAt(this.memory, image)));
    const decoder = new this.wrapper.J2KDecoder();
    decoder.getEncodedBuffer(codestream.length).set(codestream);
    try {
      decoder.decodeSubResolution(halvings, ALL_LAYERS);
    } catch (error) {
      // A C++ exception arrives as a number.
      if (error instanceof Error) throw error;
    }
    if (taken === undefined) throw new Error(this.errors[0] ?? 'OpenJPEG gave up');
    decoder.delete();
    this.onImage = (): void => {};
    this.isFit = this.memory.buffer.byteLength <= MOST_KEPT_BYTES;
    return taken;
  }
}

let build: Promise<EmscriptenBuild<Wrapper>> | undefined;
let current: Promise<OpenJpeg> | undefined;

async function start(): Promise<OpenJpeg> {
  const errors: string[] = [];
  const print = (line: string): void => {
    if (line.startsWith('[ERROR]')) errors.push(line.slice('[ERROR]'.length).trim());
  };
  try {
    const { loadBuild } = import.meta.env.SSR ? await import('./build-node.ts') : await import('./build-web.ts');
    const { module, exports } = await instantiate(await (build ??= loadBuild()), { print, printErr: print });
    return new OpenJpeg(module, exports, errors);
  } catch (error) {
    build = current = undefined;
    throw error;
  }
}

export async function decodeCodestream<T>(
  codestream: Uint8Array,
  halvings: number,
  take: (planes: Plane[]) => T,
): Promise<T> {
  for (;;) {
    const library = await (current ??= start());
    // Another block may have spoilt it while this one waited.
    if (!library.isFit) continue;
    try {
      return library.decode(codestream, halvings, take);
    } finally {
      if (!library.isFit) current = undefined;
    }
  }
}
