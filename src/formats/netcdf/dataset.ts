// What classic and NetCDF-4 files have in common, once their headers are read.

import type { ByteRange, Location } from '../../io/source.ts';
import { sourceError, type TileframeError } from '../../util/errors.ts';
import { formatCount } from '../../util/format.ts';
import type { SampleType } from '../stored-image.ts';

export type NumberType = SampleType | 'int64' | 'uint64';

export type Attribute = string | Readonly<{ type: NumberType; numbers: readonly number[] }>;

export type Attributes = ReadonlyMap<string, Attribute>;

/** `path` includes the group, and is also the name of the variable that holds the dimension's coordinates. */
export type Dimension = Readonly<{ name: string; path: string; length: number }>;

/** Bit n of `skippedFilters` is set when the nth filter was not applied to this chunk. */
export type Chunk = Readonly<{ offset: number; length: number; skippedFilters: number }>;

export type Filter = 'deflate' | 'shuffle' | 'fletcher32' | 'zstd';

/** How the bytes of a chunk become numbers. */
export type ChunkFormat = Readonly<{
  type: NumberType;
  bigEndian: boolean;
  /** In the order in which they were applied. */
  filters: readonly Filter[];
  /** The length of a chunk before its filters. */
  bytes: number;
  /** What cells hold until they are written. Undefined when the writer turned filling off. */
  fill: number | undefined;
}>;

/** Where a variable's values are. One that is not cut into chunks is a single chunk of its own shape. */
export type Storage = Readonly<{
  read(range: ByteRange): Promise<Uint8Array>;
  /** The same bytes as `read` gives, for the workers. */
  location: Location;
  format: ChunkFormat;
  chunkShape: readonly number[];
  /** Bytes from one value of a chunk to the next, along each dimension. */
  strides: readonly number[];
  /** By their position among the chunks, joined with commas. */
  chunks: ReadonlyMap<string, Chunk>;
}>;

export type Variable = Readonly<{
  /** With its groups, as in `forecast/rain`. */
  name: string;
  dimensions: readonly Dimension[];
  /** Undefined for text and for user-defined types. */
  type: NumberType | undefined;
  attributes: Attributes;
  storage(): Promise<Storage>;
}>;

export type Dataset = Readonly<{ attributes: Attributes; variables: readonly Variable[] }>;

/** How the NetCDF library names the dimensions of an HDF5 array that has none. */
export const UNNAMED_DIMENSION = 'phony_dim_';

type Described = Readonly<{ attributes: Attributes }> | undefined;

export function textOf(owner: Described, attribute: string): string | undefined {
  const value = owner?.attributes.get(attribute);
  return typeof value === 'string' ? value.trim() : undefined;
}

/** Some writers put numbers in text. */
export function numbersOf(owner: Described, attribute: string): readonly number[] {
  const value = owner?.attributes.get(attribute);
  if (typeof value !== 'string') return value?.numbers ?? [];
  const words = value.match(/[^\s,{}]+/g) ?? [];
  const numbers = words.map((word) => Number.parseFloat(word));
  return numbers.every((number, at) => !Number.isNaN(number) || /^nan/i.test(words[at]!)) ? numbers : [];
}

export function numberOf(owner: Described, attribute: string): number | undefined {
  return numbersOf(owner, attribute)[0];
}

/** Finds a variable that another one names: by its path, or in the other's group or the nearest one above. */
export function findNear({ variables }: Dataset, from: Variable, name: string): Variable | undefined {
  const groups = name.startsWith('/') ? [] : from.name.split('/').slice(0, -1);
  const relative = name.replace(/^(\/|(\.\.?\/)+)/, '');
  for (let depth = groups.length - name.split('../').length + 1; depth >= 0; depth--) {
    const path = [...groups.slice(0, depth), relative].join('/');
    const found = variables.find((variable) => variable.name === path);
    if (found) return found;
  }
  return undefined;
}

export function product(values: readonly number[]): number {
  return values.reduce((result, value) => result * value, 1);
}

/** The strides of values that lie side by side, the last dimension running fastest. */
export function packedStrides(shape: readonly number[], valueBytes: number): number[] {
  return shape.map((_, axis) => product(shape.slice(axis + 1)) * valueBytes);
}

export function singleChunk(rank: number, offset: number, length: number): Map<string, Chunk> {
  return new Map([[Array.from({ length: rank }, () => 0).join(), { offset, length, skippedFilters: 0 }]]);
}

export function damaged(name: string, fault: string): TileframeError {
  return sourceError(name, `is damaged: ${fault}. Copy or download the file again.`);
}

export function cutShort(name: string, end: number): TileframeError {
  return sourceError(name, `is cut short: it ends before byte ${formatCount(end)}. Copy or download it again.`);
}
