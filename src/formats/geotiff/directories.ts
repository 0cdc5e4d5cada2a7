// TIFF directories and tags, by way of geotiff.js.

import { GeoTIFF, type ImageFileDirectory } from 'geotiff';
import type { HeaderReader } from '../../io/header-reader.ts';
import type { ByteRange } from '../../io/source.ts';
import { messageOf, sourceError, TileframeError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';

export const Tag = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  Photometric: 262,
  FillOrder: 266,
  StripOffsets: 273,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  PlanarConfiguration: 284,
  Predictor: 317,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  ExtraSamples: 338,
  SampleFormat: 339,
  ModelPixelScale: 33550,
  ModelTiepoint: 33922,
  ModelTransformation: 34264,
  GeoKeyDirectory: 34735,
  GeoDoubleParams: 34736,
  GeoAsciiParams: 34737,
  GdalMetadata: 42112,
  GdalNoData: 42113,
} as const;

type TagValue = string | number | ArrayLike<number> | undefined;

export class Directory {
  readonly bigEndian: boolean;
  private readonly values: ReadonlyMap<number, TagValue>;

  constructor(values: ReadonlyMap<number, TagValue>, bigEndian: boolean) {
    this.values = values;
    this.bigEndian = bigEndian;
  }

  /** Empty when the tag is missing. */
  numbers(tag: number): ArrayLike<number> {
    const value = this.values.get(tag);
    return typeof value === 'number' ? [value] : typeof value === 'object' ? value : [];
  }

  number(tag: number, fallback: number): number {
    return this.numbers(tag)[0] ?? fallback;
  }

  text(tag: number): string | undefined {
    const value = this.values.get(tag);
    return typeof value === 'string' ? value : undefined;
  }
}

type TiffSource = Parameters<typeof GeoTIFF.fromSource>[0];

function tiffSource(header: HeaderReader): TiffSource {
  let asked = 0;
  const fetchOne = async (range: ByteRange): Promise<ArrayBuffer> => {
    checkLimit(header.name, 'bytes of header', (asked += range.length));
    return (await header.read(range)).buffer;
  };
  return { fetch: (ranges: ByteRange[]) => Promise.all(ranges.map(fetchOne)) } as unknown as TiffSource;
}

async function loadTags(directory: ImageFileDirectory, bigEndian: boolean): Promise<Directory> {
  const values = new Map<number, TagValue>();
  for (const tag of Object.values(Tag)) values.set(tag, (await directory.loadValue(tag)) as TagValue);
  return new Directory(values, bigEndian);
}

export async function readDirectories(header: HeaderReader): Promise<Directory[]> {
  try {
    const tiff = await GeoTIFF.fromSource(tiffSource(header));
    // geotiff.js reads deferred arrays as little-endian whatever the file says, so nothing is deferred.
    tiff.parser.eager = true;
    const directories: Directory[] = [];
    const visited = new Set<number>();
    for (let offset = tiff.firstIFDOffset; offset !== 0 && !visited.has(offset);) {
      checkLimit(header.name, 'directories', visited.add(offset).size);
      const directory = await tiff.parser.parseFileDirectoryAt(offset);
      directories.push(await loadTags(directory, !tiff.littleEndian));
      offset = directory.nextIFDByteOffset;
    }
    return directories;
  } catch (error) {
    header.signal.throwIfAborted();
    if (error instanceof TileframeError) throw error;
    const pastEnd = /bounds/i.test(messageOf(error));
    const cause = pastEnd
      ? 'is cut short: its TIFF header points past its end'
      : `has a damaged TIFF header (${messageOf(error)})`;
    throw sourceError(header.name, `${cause}. Copy or download the file again.`);
  }
}
