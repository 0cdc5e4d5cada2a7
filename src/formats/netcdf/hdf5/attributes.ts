import type { Metadata } from 'h5wasm';
import type { Attribute, Attributes, NumberType } from '../dataset.ts';
import { NUMBER_TYPES, numbersIn } from '../numbers.ts';
import type { Hdf5File, Library } from './library.ts';

const TypeClass = { integer: 0, float: 1, string: 3, enumeration: 8 } as const;
/** Longer attributes say nothing that a raster needs. */
const LONGEST_ATTRIBUTE_BYTES = 65_536;

export function numberTypeOf({ type, size, signed }: Metadata): NumberType | undefined {
  const isInteger = type === TypeClass.integer || type === TypeClass.enumeration;
  const name = `${type === TypeClass.float ? 'float' : signed ? 'int' : 'uint'}${size * 8}`;
  return (isInteger || type === TypeClass.float) && name in NUMBER_TYPES ? (name as NumberType) : undefined;
}

/** h5wasm's own reader follows the pointers in its buffer even when the read has failed. */
function readValue(library: Library, id: bigint, path: string, name: string): Attribute | undefined {
  const metadata = library.get_attribute_metadata(id, path, name);
  const length = metadata.size * metadata.total_size;
  if (!(length > 0 && length <= LONGEST_ATTRIBUTE_BYTES)) return undefined;
  const type = numberTypeOf(metadata);
  const isReferences = name === 'DIMENSION_LIST' && metadata.vlen_type?.ref_type === 'object';
  if (!type && !isReferences && metadata.type !== TypeClass.string) return undefined;

  // oxlint-disable-next-line no-underscore-dangle -- Emscripten's names
  const [allocate, free] = [library._malloc.bind(library), library._free.bind(library)];
  const pointer = allocate(length);
  try {
    if (library.get_attribute_data(id, path, name, BigInt(pointer)) < 0) throw new Error(`${name} cannot be read`);
    const bytes = library.HEAPU8.slice(pointer, pointer + length);
    if (type) return { type, numbers: numbersIn(bytes, type, true) };
    if (!isReferences && !metadata.vlen) return new TextDecoder().decode(bytes).replace(/\0.*/s, '');

    const words = numbersIn(bytes, 'uint32', true);
    // Each dimension has a count and a pointer to that many addresses of scales, of which NetCDF uses the first.
    const firstAddress = (axis: number): number => {
      const [count, at] = [words[2 * axis]!, words[2 * axis + 1]!];
      return count > 0 ? numbersIn(library.HEAPU8.subarray(at, at + 8), 'uint64', true)[0]! : NaN;
    };
    const value: Attribute = isReferences
      ? { type: 'uint64', numbers: Array.from({ length: metadata.total_size }, (_, axis) => firstAddress(axis)) }
      : words.map((at) => library.UTF8ToString(at)).join(' ');
    library.reclaim_vlen_memory(id, path, name, BigInt(pointer));
    return value;
  } finally {
    free(pointer);
  }
}

/** `DIMENSION_LIST` comes as the address of each dimension's scale. */
export async function readAttributes(file: Hdf5File, path: string): Promise<Attributes> {
  const attributes = new Map<string, Attribute>();
  for (const name of await file.ask((library, id) => library.get_attribute_names(id, path))) {
    const value = await file.ask((library, id) => readValue(library, id, path, name));
    if (value !== undefined) attributes.set(name, value);
  }
  return attributes;
}
