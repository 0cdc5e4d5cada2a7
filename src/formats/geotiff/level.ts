import { sourceError, type TileframeError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import { decodedBytes, type Level } from '../stored-image.ts';
import { Tag, type Directory } from './directories.ts';
import { interleavedSamples, readEncoding } from './encoding.ts';

export function damagedHeader(name: string, what: string): TileframeError {
  return sourceError(name, `has a damaged TIFF header: ${what}. Copy or download the file again.`);
}

const STRIP_BYTES = 1 << 20;
/** Beyond this the pieces grow instead, so that a false size costs no long table. */
const MOST_PIECES = 2 ** 18;

/** Cuts uncompressed strips that each hold a whole plane, so that a part can be read without the rest. */
function cutPlanes(level: Level): Level {
  const rowBytes = Math.ceil((level.width * level.interleaved * level.encoding.bits) / 8);
  const fewestRows = Math.ceil((level.height * level.offsets.length) / MOST_PIECES);
  const blockHeight = Math.min(level.height, Math.max(fewestRows, Math.floor(STRIP_BYTES / rowBytes)));
  const down = Math.ceil(level.height / blockHeight);
  const firstRow = (index: number): number => (index % down) * blockHeight;
  const length = down * level.offsets.length;
  const offsets = Float64Array.from(
    { length },
    (_, i) => level.offsets[Math.floor(i / down)]! + firstRow(i) * rowBytes,
  );
  const byteCounts = offsets.map((_, i) => Math.min(blockHeight, level.height - firstRow(i)) * rowBytes);
  return { ...level, blockHeight, offsets, byteCounts };
}

/** Some writers fill a small image's only strip out to RowsPerStrip. Others give a huge number to mean "all rows". */
function stripHeight(directory: Directory, width: number, height: number): number {
  const rows = directory.number(Tag.RowsPerStrip, 0) || height;
  const mayBePadded = directory.number(Tag.Compression, 1) !== 1 && rows * width <= STRIP_BYTES;
  return mayBePadded ? rows : Math.min(height, rows);
}

export function readLevel(directory: Directory, name: string): Level {
  const width = directory.number(Tag.ImageWidth, 0);
  const height = directory.number(Tag.ImageLength, 0);
  const samples = directory.number(Tag.SamplesPerPixel, 1);
  const tiled = directory.numbers(Tag.TileWidth).length > 0;
  const blockWidth = tiled ? directory.number(Tag.TileWidth, 0) : width;
  const blockHeight = tiled ? directory.number(Tag.TileLength, 0) : stripHeight(directory, width, height);
  if (![width, height, samples, blockWidth, blockHeight].every((size) => Number.isInteger(size) && size > 0)) {
    throw damagedHeader(
      name,
      `it gives ${samples} bands of ${width} by ${height} cells, in blocks of ${blockWidth} by ${blockHeight}`,
    );
  }
  checkLimit(name, 'bands', samples);
  checkLimit(name, 'cells along one side', Math.max(width, height));

  const interleaved = interleavedSamples(directory);
  const blocks = (Math.ceil(width / blockWidth) * Math.ceil(height / blockHeight) * samples) / interleaved;
  checkLimit(name, 'blocks', blocks);
  const table = (tileTag: number, stripTag: number): Float64Array => {
    const entries = directory.numbers(directory.numbers(tileTag).length > 0 ? tileTag : stripTag);
    if (entries.length < blocks) throw damagedHeader(name, `it lists ${entries.length} of its ${blocks} blocks`);
    const values = new Float64Array(entries).subarray(0, blocks);
    if (!values.every((value) => Number.isSafeInteger(value) && value >= 0))
      throw damagedHeader(name, 'a block has no place');
    return values;
  };
  const offsets = table(Tag.TileOffsets, Tag.StripOffsets);
  const encoding = readEncoding(directory, name);
  const plainPlanes = !tiled && blockHeight === height && encoding.codec === 'none';
  // As in libtiff, a lone plain strip that has a place but no length is not sparse: `cutPlanes` works its length out.
  const unmeasured = plainPlanes && blocks === 1 && offsets[0]! > 0 && !directory.number(Tag.StripByteCounts, 0);
  const byteCounts = unmeasured ? new Float64Array(1) : table(Tag.TileByteCounts, Tag.StripByteCounts);

  let level: Level = { width, height, blockWidth, blockHeight, interleaved, encoding, offsets, byteCounts };
  if (unmeasured || (plainPlanes && byteCounts.every(Boolean))) level = cutPlanes(level);
  checkLimit(
    name,
    'bytes in one block',
    level.byteCounts.reduce((most, count) => Math.max(most, count), decodedBytes(level)),
  );
  return level;
}
