// The header of CDF-1, CDF-2 and CDF-5. netcdfjs lacks CDF-5, and needs the whole file in memory.

import type { HeaderReader } from '../../io/header-reader.ts';
import { sourceError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import { cutShort, damaged, type Attribute, type Attributes, type NumberType } from './dataset.ts';
import { NUMBER_TYPES, numbersIn, viewOf } from './numbers.ts';

export type ClassicVariable = Readonly<{
  name: string;
  dimensionIds: readonly number[];
  attributes: Attributes;
  type: NumberType | 'char';
  offset: number;
}>;

export type ClassicHeader = Readonly<{
  /** Undefined in a file that was streamed, whose writer never knew the count. */
  records: number | undefined;
  /** The record dimension has a length of 0. */
  dimensions: readonly Readonly<{ name: string; length: number }>[];
  attributes: Attributes;
  variables: readonly ClassicVariable[];
  bytes: number;
}>;

/** By their code, from 1. */
const TYPES = 'int8 char int16 int32 float32 float64 uint8 uint16 uint32 int64 uint64'.split(' ') as (
  NumberType | 'char'
)[];
const LIST_TAGS = { dimensions: 10, variables: 11, attributes: 12 } as const;
const LONGEST_NAME = 1024;
const MOST_DIMENSIONS = 1024;
/** Longer attributes say nothing that a raster needs. */
const MOST_ATTRIBUTE_NUMBERS = 64;
const LONGEST_TEXT = 65_536;
const WINDOW_BYTES = 32_768;

export function padded(bytes: number): number {
  return Math.ceil(bytes / 4) * 4;
}

class HeaderParser {
  private readonly header: HeaderReader;
  private readonly version: number;
  private position = 4;
  private window = new Uint8Array();
  private windowStart = 0;

  constructor(header: HeaderReader, version: number) {
    this.header = header;
    this.version = version;
  }

  async parse(): Promise<ClassicHeader> {
    const records = await this.count();
    const dimensions = await this.list('dimensions', async () => ({
      name: await this.name(),
      length: await this.count(),
    }));
    const attributes = await this.attributes();
    const variables = await this.list('variables', () => this.variable(dimensions.length));
    const streamed = records === (this.version === 5 ? 2 ** 64 : 2 ** 32 - 1);
    return { records: streamed ? undefined : records, dimensions, attributes, variables, bytes: this.position };
  }

  /** Takes `length` bytes and the padding after them, and gives no more than the first `wanted`. */
  private async take(length: number, wanted = length): Promise<Uint8Array> {
    const start = this.position;
    this.position += padded(length);
    checkLimit(this.header.name, 'bytes of header', this.position);
    if (start + wanted > this.windowStart + this.window.length) {
      const toPageEnd = Math.ceil((start + wanted) / WINDOW_BYTES) * WINDOW_BYTES - start;
      this.window = await this.header.read({ offset: start, length: Math.max(1, toPageEnd) });
      this.windowStart = start;
      if (this.window.length < wanted) throw cutShort(this.header.name, start + wanted);
    }
    return this.window.subarray(start - this.windowStart, start - this.windowStart + wanted);
  }

  private async integer(bytes: 4 | 8): Promise<number> {
    return NUMBER_TYPES[bytes === 4 ? 'uint32' : 'uint64'].read(viewOf(await this.take(bytes)), 0, false);
  }

  private count(): Promise<number> {
    return this.integer(this.version === 5 ? 8 : 4);
  }

  private async text(length: number): Promise<string> {
    return new TextDecoder().decode(await this.take(length, Math.min(length, LONGEST_TEXT))).replace(/\0.*/s, '');
  }

  private async name(): Promise<string> {
    const length = await this.count();
    if (length === 0 || length > LONGEST_NAME) throw this.fault('a name of an impossible length');
    return this.text(length);
  }

  private async type(): Promise<NumberType | 'char'> {
    const type = TYPES[(await this.integer(4)) - 1];
    if (!type) throw this.fault('an unknown type');
    return type;
  }

  private async list<T>(kind: keyof typeof LIST_TAGS, item: () => Promise<T>): Promise<T[]> {
    const tag = await this.integer(4);
    const count = await this.count();
    if (tag !== LIST_TAGS[kind] && (tag !== 0 || count !== 0)) throw this.fault(`no list of ${kind} where one is due`);
    // No item is shorter than 12 bytes.
    checkLimit(this.header.name, 'bytes of header', count * 12);
    const items: T[] = [];
    while (items.length < count) items.push(await item());
    return items;
  }

  private async attributes(): Promise<Attributes> {
    const entries = await this.list('attributes', async (): Promise<[string, Attribute]> => {
      const [name, type, count] = [await this.name(), await this.type(), await this.count()];
      if (type === 'char') return [name, await this.text(count)];
      const { bytes } = NUMBER_TYPES[type];
      const stored = await this.take(count * bytes, Math.min(count, MOST_ATTRIBUTE_NUMBERS) * bytes);
      return [name, { type, numbers: numbersIn(stored, type, false) }];
    });
    return new Map(entries);
  }

  private async variable(dimensionCount: number): Promise<ClassicVariable> {
    const name = await this.name();
    const rank = await this.count();
    if (rank > MOST_DIMENSIONS) throw this.fault(`too many dimensions for ${name}`);
    const dimensionIds: number[] = [];
    while (dimensionIds.length < rank) dimensionIds.push(await this.count());
    if (dimensionIds.some((id) => id >= dimensionCount)) throw this.fault(`an unknown dimension for ${name}`);
    const attributes = await this.attributes();
    const type = await this.type();
    // The stored size overflows for large variables, so it is worked out from the shape instead.
    await this.count();
    return { name, dimensionIds, attributes, type, offset: await this.integer(this.version === 1 ? 4 : 8) };
  }

  private fault(what: string): Error {
    return damaged(this.header.name, `its NetCDF header has ${what}`);
  }
}

export async function readClassicHeader(header: HeaderReader): Promise<ClassicHeader> {
  const [version] = await header.read({ offset: 3, length: 1 });
  if (version === 1 || version === 2 || version === 5) return new HeaderParser(header, version).parse();
  throw sourceError(header.name, 'is not NetCDF of version 1, 2, 4 or 5. Copy or download the file again.');
}
