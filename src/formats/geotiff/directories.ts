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
  ColorMap: 320,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  ExtraSamples: 338,
  SampleFormat: 339,
  JpegTables: 347,
  ModelPixelScale: 33550,
  ModelTiepoint: 33922,
  ModelTransformation: 34264,
  GeoKeyDirectory: 34735,
  GeoDoubleParams: 34736,
  GeoAsciiParams: 34737,
  GdalMetadata: 42112,
  GdalNoData: 42113,
  LercParameters: 50674,
} as const;

type TagValue = string | number | ArrayLike<number> | undefined;

export const Photometric = { MinIsWhite: 0, MinIsBlack: 1, Rgb: 2, Cmyk: 5, YCbCr: 6, CieLab: 8 } as const;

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
type Layout = Pick<GeoTIFF, 'littleEndian' | 'bigTiff'>;

const KNOWN_TAGS = new Set<number>(Object.values(Tag));
const BLOCK_TABLES = new Set<number>([Tag.StripOffsets, Tag.StripByteCounts, Tag.TileOffsets, Tag.TileByteCounts]);
const BYTE = 1;
const ASCII = 2;
/** Enough for a 16-bit colour map, the longest list but for the block tables. */
const LONGEST_LIST = 3 * 2 ** 16;
const MOST_ENTRIES = 65_535;

/**
 * geotiff.js throws on a tag of an unknown type, and fetches every tag whatever its size. So it is given each
 * directory with the entries that we do not read emptied.
 */
function emptyUnusedEntries(bytes: ArrayBuffer, { littleEndian, bigTiff }: Layout, name: string): void {
  const view = new DataView(bytes);
  const entries = bigTiff ? Number(view.getBigUint64(0, littleEndian)) : view.getUint16(0, littleEndian);
  if (entries > MOST_ENTRIES) throw new Error(`a directory claims ${entries} tags`);
  const [first, size] = bigTiff ? [8, 20] : [2, 12];
  const seen = new Set<number>();
  for (let at = first; at + size <= Math.min(bytes.byteLength, first + entries * size); at += size) {
    const [tag, type] = [view.getUint16(at, littleEndian), view.getUint16(at + 2, littleEndian)];
    const count = bigTiff ? Number(view.getBigUint64(at + 4, littleEndian)) : view.getUint32(at + 4, littleEndian);
    // As in libtiff, the first of two like tags counts.
    if (!KNOWN_TAGS.has(tag) || seen.has(tag)) {
      new Uint8Array(bytes, at, size).fill(0);
      view.setUint16(at + 2, BYTE, littleEndian);
    } else if (BLOCK_TABLES.has(tag)) checkLimit(name, 'blocks', count);
    else if (type !== ASCII && count > LONGEST_LIST) throw new Error(`tag ${tag} claims ${count} values`);
    seen.add(tag);
  }
}

function tiffSource(header: HeaderReader, prepare: (bytes: ArrayBuffer, offset: number) => void): TiffSource {
  let asked = 0;
  const fetchOne = async (range: ByteRange): Promise<ArrayBuffer> => {
    checkLimit(header.name, 'bytes of header', (asked += range.length));
    const { buffer } = await header.read(range);
    prepare(buffer, range.offset);
    return buffer;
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
    const visited = new Set<number>();
    const tiff: GeoTIFF = await GeoTIFF.fromSource(
      tiffSource(header, (bytes, offset) => {
        if (visited.has(offset)) emptyUnusedEntries(bytes, tiff, header.name);
      }),
    );
    // geotiff.js reads deferred arrays as little-endian whatever the file says, so nothing is deferred.
    tiff.parser.eager = true;
    const directories: Directory[] = [];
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
