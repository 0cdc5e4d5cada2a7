import { IDENTITY } from '../../geo/affine.ts';
import { type Location } from '../../io/source.ts';
import { sequence } from '../../util/collections.ts';
import { checkLimit } from '../limits.ts';
import type { Opening } from '../opening.ts';
import { readWhole } from '../read-whole.ts';
import { decodedBytes, imageId, type FileBand, type Level, type RasterFile } from '../stored-image.ts';
import { cutShortPng, damagedPng, readLeadingChunks, viewOf } from './chunks.ts';
import { fileLength } from '../file-length.ts';
import { inflatedBytes, samplesPerPixel, type PngLayout } from './layout.ts';

const GREY = 0;
const RGB = 2;
const PALETTE = 3;

const COLOUR_TYPES: Readonly<Record<number, { colours: FileBand['colour'][]; depths: number[] }>> = {
  [GREY]: { colours: [undefined], depths: [1, 2, 4, 8, 16] },
  [RGB]: { colours: ['red', 'green', 'blue'], depths: [8, 16] },
  [PALETTE]: { colours: [undefined], depths: [1, 2, 4, 8] },
  4: { colours: [undefined, 'alpha'], depths: [8, 16] },
  6: { colours: ['red', 'green', 'blue', 'alpha'], depths: [8, 16] },
};

const GREATEST_DEFLATE_RATIO = 1032;

type Transparency = Readonly<{ noData: number | null; palette?: Uint8Array; hiddenColour?: number[] }>;

/** GDAL makes NoData of a transparent grey, and of a palette's transparent entry if it has just one. */
function readTransparency(colourType: number, chunks: ReadonlyMap<string, Uint8Array>, name: string): Transparency {
  const stored = chunks.get('tRNS') ?? new Uint8Array();
  const level = (channel: number): number => viewOf(stored).getUint16(channel * 2);
  if (colourType === GREY && stored.length === 2) return { noData: level(0) };
  if (colourType === RGB && stored.length === 6) return { noData: null, hiddenColour: sequence(3).map(level) };
  if (colourType !== PALETTE) return { noData: null };

  const colours = chunks.get('PLTE');
  if (!colours || colours.length % 3 !== 0) throw damagedPng(name, 'it lacks its palette');
  const entries = sequence(colours.length / 3);
  const alphas = stored.length <= entries.length ? stored : [];
  const clear = entries.filter((entry) => alphas[entry] === 0);
  return {
    noData: clear.length === 1 ? clear[0]! : null,
    palette: Uint8Array.from(
      entries.flatMap((entry) => [...colours.subarray(entry * 3, entry * 3 + 3), alphas[entry] ?? 255]),
    ),
  };
}

/** A PNG does not say where its pixels end. From a server, one request for it all beats a dozen in search of the end. */
async function locateWhole(opening: Opening): Promise<{ location: Location; length: number }> {
  const { header, siblings } = opening;
  const location = await header.location();
  if (!siblings.isRemote || location.kind === 'bytes') return { location, length: await fileLength(header) };
  const blob = new Blob([await readWhole(opening)]);
  return { location: { kind: 'blob', blob, name: location.name, version: location.version }, length: blob.size };
}

/** The whole image is one block, since each row is stored as a difference from the one above. */
export async function readPng(opening: Opening): Promise<RasterFile> {
  const { header } = opening;
  const { name } = header;
  const { chunks, pixelsAt } = await readLeadingChunks(header);
  const fields = chunks.get('IHDR');
  if (fields?.length !== 13) throw damagedPng(name, 'it gives no size');
  const [width, height] = [viewOf(fields).getUint32(0), viewOf(fields).getUint32(4)];
  const [bits = 0, colourType = 0, compression, filtering, interlace = 0] = fields.subarray(8);
  const { colours = [], depths = [] } = COLOUR_TYPES[colourType] ?? {};
  if (!width || !height || !depths.includes(bits) || compression || filtering || interlace > 1)
    throw damagedPng(name, 'its size or kind of pixel is not valid');

  const { noData, palette, hiddenColour } = readTransparency(colourType, chunks, name);
  const channels = colours.length;
  const settings: PngLayout = { width, height, bits, channels, interlaced: interlace === 1, hiddenColour };
  const interleaved = samplesPerPixel(settings);
  const level: Level = {
    width,
    height,
    blockWidth: width,
    blockHeight: height,
    interleaved,
    encoding: { codec: 'png', settings, predictor: 'none', number: 'uint', bits, bigEndian: false },
    offsets: Float64Array.of(pixelsAt),
    byteCounts: new Float64Array(1),
  };
  checkLimit(name, 'bytes in one block', decodedBytes(level));
  const { location, length } = await locateWhole(opening);
  checkLimit(name, 'bytes in one block', length);
  level.byteCounts[0] = length - pixelsAt;
  if ((length - pixelsAt) * GREATEST_DEFLATE_RATIO < inflatedBytes(settings)) throw cutShortPng(name);

  const image = { id: imageId(header.origin), location, levels: [level] };
  const mask = hiddenColour || colours.includes('alpha') ? { image, sample: interleaved - 1, noData: null } : undefined;
  const bands = colours.map((colour, sample): FileBand => ({
    image,
    sample,
    noData,
    mask: colour === 'alpha' ? undefined : mask,
    colour,
    palette,
    scale: 1,
    offset: 0,
  }));
  return { name, grid: { crs: null, transform: IDENTITY, width, height }, bands, notices: [] };
}
