import { IDENTITY } from '../../geo/affine.ts';
import { type Location } from '../../io/source.ts';
import { sequence } from '../../util/collections.ts';
import { sourceError, type TileframeError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import type { Opening } from '../opening.ts';
import { readWhole } from '../read-whole.ts';
import { decodedBytes, imageId, type FileBand, type Level, type RasterFile } from '../stored-image.ts';
import type { JpegSettings } from './decode.ts';
import { readAppendedMask } from './mask.ts';
import { findFrame, isTooShortFor, Marker, splitSegments, type Frame, type Segment } from './segments.ts';

/** Baseline, extended and progressive, with Huffman coding. */
const USUAL_FRAMES = [0xc0, 0xc1, 0xc2];
const RGB = ['red', 'green', 'blue'] as const;

function damaged(name: string, cause: string): TileframeError {
  return sourceError(name, `${cause}. Copy or download the file again.`);
}

function hasEnd(scans: Uint8Array): boolean {
  for (let at = scans.length - 1; at > 0; at--) if (scans[at] === Marker.End && scans[at - 1] === 0xff) return true;
  return false;
}

/** libjpeg's own rule for telling the colour space. */
function colourOf({ components, segment }: Frame, segments: readonly Segment[]): JpegSettings['colour'] {
  const labelled = (marker: number, label: string): Uint8Array | undefined =>
    segments.find((other) => other.marker === marker && String.fromCharCode(...other.bytes.subarray(4, 9)) === label)
      ?.bytes;
  const transform = labelled(Marker.Adobe, 'Adobe')?.[15];
  if (components === 4) return transform ? 'adobe-ycck' : 'adobe-cmyk';
  if (components === 1) return 'plain';
  if (labelled(Marker.Jfif, 'JFIF\0')) return 'ycbcr';
  const names = String.fromCharCode(...[10, 13, 16].map((at) => segment.bytes[at] ?? 0));
  return transform === 0 || (transform === undefined && names === 'RGB') ? 'plain' : 'ycbcr';
}

export async function readJpeg(opening: Opening): Promise<RasterFile> {
  const { name, origin } = opening.header;
  // Nothing in a JPEG's header says how long it is, and it can only be decoded whole.
  const bytes = await readWhole(opening);
  const { segments, scans } = splitSegments(bytes);
  const frame = findFrame(segments);
  if (!hasEnd(scans)) throw damaged(name, 'is cut short: its JPEG data has no end');
  if (!frame?.width || !frame.height || ![1, 3, 4].includes(frame.components))
    throw damaged(name, 'has a damaged JPEG header');
  const { width, height } = frame;
  const interleaved = Math.min(frame.components, 3);
  const settings: JpegSettings = { colour: colourOf(frame, segments) };
  const level: Level = {
    width,
    height,
    blockWidth: width,
    blockHeight: height,
    interleaved,
    encoding: { codec: 'jpeg', settings, predictor: 'none', number: 'uint', bits: 8, bigEndian: false },
    offsets: Float64Array.of(0),
    byteCounts: Float64Array.of(bytes.length),
  };
  if (isTooShortFor(frame, scans))
    throw damaged(name, `claims ${width} by ${height} cells, more than its ${bytes.length} bytes can hold`);
  checkLimit(name, 'bytes in one block', decodedBytes(level), 'Convert it with gdal_translate -of COG.');
  if (frame.bits !== 8 || !USUAL_FRAMES.includes(frame.segment.marker)) {
    const kind = frame.bits === 8 ? 'an arithmetic-coded or lossless' : `a ${frame.bits}-bit`;
    throw sourceError(name, `is ${kind} JPEG, which Tileframe does not read. Convert it with gdal_translate -of COG.`);
  }

  // A remote file is not fetched a second time.
  const location: Location = opening.siblings.isRemote
    ? { kind: 'blob', blob: new Blob([bytes]), name, version: origin.version }
    : origin;
  const image = { id: imageId(origin), location, levels: [level] };
  const mask = await readAppendedMask(bytes, image);
  const bands = sequence(interleaved).map((sample): FileBand => ({
    image,
    sample,
    noData: null,
    mask,
    colour: interleaved === 3 ? RGB[sample] : undefined,
    scale: 1,
    offset: 0,
  }));
  return { name, grid: { crs: null, transform: IDENTITY, width, height }, bands, notices: [] };
}
