// How a TIFF image's cells are stored, and whether our own decoders can read them.

import { TileframeError } from '../../util/errors.ts';
import type { JpegSettings } from '../jpeg/decode.ts';
import { noDataOfTag } from '../no-data.ts';
import { sampleTypeOf, type Encoding } from '../stored-image.ts';
import { Photometric, Tag, type Directory } from './directories.ts';
import type { LercSettings } from './lerc.ts';

const CODECS: Readonly<Record<number, Encoding['codec']>> = {
  1: 'none',
  5: 'lzw',
  7: 'jpeg',
  8: 'deflate',
  32773: 'packbits',
  32946: 'deflate',
  34887: 'lerc',
  34925: 'lzma',
  50000: 'zstd',
  50001: 'webp',
};
/** The build of GDAL in gdal3.js has these. */
const GDAL_CODECS: Readonly<Record<number, string>> = {
  2: 'CCITT',
  3: 'CCITT',
  4: 'CCITT',
  32771: 'CCITT',
  32809: 'ThunderScan',
  32909: 'PixarLog',
};
const OTHER_CODECS: Readonly<Record<number, string>> = {
  6: 'old-style JPEG',
  34712: 'JPEG 2000',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};
const NUMBERS: Readonly<Record<number, Encoding['number']>> = { 1: 'uint', 2: 'int', 3: 'float', 4: 'uint' };
const PREDICTORS: Readonly<Record<number, Encoding['predictor']>> = { 1: 'none', 2: 'difference', 3: 'float' };
const LERC_WRAPPERS = ['none', 'deflate', 'zstd'] as const;
const SEPARATE_PLANES = 2;

/** A sound TIFF of a kind that our decoders lack. */
export class UnsupportedTiff extends TileframeError {
  readonly gdalReadsIt: boolean;

  constructor(name: string, what: string, gdalReadsIt = false) {
    super({
      kind: 'source',
      message: `${name} ${what}, which Tileframe does not read. Convert it with gdal_translate -of COG.`,
    });
    this.gdalReadsIt = gdalReadsIt;
  }
}

export function interleavedSamples(directory: Directory): number {
  return directory.number(Tag.PlanarConfiguration, 1) === SEPARATE_PLANES
    ? 1
    : directory.number(Tag.SamplesPerPixel, 1);
}

/** GDAL gives 8-bit CMYK as RGBA, and leaves other inks as they are. */
export function isCmyk(directory: Directory): boolean {
  return (
    directory.number(Tag.Photometric, 1) === Photometric.Cmyk &&
    directory.number(Tag.BitsPerSample, 1) === 8 &&
    directory.number(Tag.SamplesPerPixel, 1) >= 4
  );
}

function readCodec(directory: Directory, name: string): Encoding['codec'] {
  const compression = directory.number(Tag.Compression, 1);
  const codec = CODECS[compression];
  if (!codec) {
    const title = GDAL_CODECS[compression] ?? OTHER_CODECS[compression] ?? `type ${compression}`;
    throw new UnsupportedTiff(name, `uses ${title} compression`, compression in GDAL_CODECS);
  }
  const gdalHasCodec = ['none', 'lzw', 'deflate', 'packbits'].includes(codec);
  const photometric = directory.number(Tag.Photometric, 1);
  const jpegSamples = codec === 'jpeg' ? interleavedSamples(directory) : 0;
  // GDAL turns each of these into RGB.
  const colour =
    (photometric === Photometric.YCbCr && jpegSamples !== 3 && 'YCbCr') ||
    (isCmyk(directory) && jpegSamples !== 4 && 'CMYK') ||
    (photometric === Photometric.CieLab && directory.number(Tag.BitsPerSample, 1) === 8 && 'CIELAB');
  if (colour) throw new UnsupportedTiff(name, `holds ${colour} colour with ${codec} compression`, gdalHasCodec);
  if (directory.number(Tag.FillOrder, 1) !== 1 && codec !== 'jpeg')
    throw new UnsupportedTiff(name, 'has its bits in reverse order', gdalHasCodec);
  return codec;
}

function readNumber(directory: Directory, name: string): Pick<Encoding, 'number' | 'bits'> {
  const number = NUMBERS[directory.number(Tag.SampleFormat, 1)];
  if (!number) throw new UnsupportedTiff(name, 'holds complex numbers');
  const bits = directory.number(Tag.BitsPerSample, 1);
  if (Array.from(directory.numbers(Tag.BitsPerSample)).some((other) => other !== bits))
    throw new UnsupportedTiff(name, 'has bands of different bit depths');
  const fits =
    number === 'float'
      ? [16, 32, 64].includes(bits)
      : bits === 64 || (Number.isInteger(bits) && bits >= 1 && bits <= 32);
  if (!fits) throw new UnsupportedTiff(name, `holds ${bits}-bit numbers`, bits === 24);
  return { number, bits };
}

function readSettings(directory: Directory, encoding: Encoding, name: string): JpegSettings | LercSettings | undefined {
  const { codec, bits, number } = encoding;
  if (codec === 'lerc') {
    const wrapper = LERC_WRAPPERS[directory.numbers(Tag.LercParameters)[1] ?? 0];
    if (!wrapper || sampleTypeOf(encoding) !== `${number}${bits}`)
      throw new UnsupportedTiff(name, `uses an unknown kind of LERC on ${bits}-bit numbers`);
    return { wrapper, noData: noDataOfTag(directory.text(Tag.GdalNoData), sampleTypeOf(encoding)) };
  }
  if (codec !== 'jpeg' && codec !== 'webp') return undefined;
  const samples = interleavedSamples(directory);
  if (bits !== 8 || samples > 4 || (codec === 'webp' && samples < 3))
    throw new UnsupportedTiff(
      name,
      `uses ${codec === 'jpeg' ? 'JPEG' : 'WebP'} compression on ${samples} bands of ${bits} bits`,
    );
  const isYCbCr = directory.number(Tag.Photometric, 1) === Photometric.YCbCr;
  const colour = isYCbCr ? 'ycbcr' : isCmyk(directory) ? 'cmyk' : 'plain';
  return codec === 'jpeg' ? { colour, tables: Uint8Array.from(directory.numbers(Tag.JpegTables)) } : undefined;
}

export function readEncoding(directory: Directory, name: string): Encoding {
  const codec = readCodec(directory, name);
  const { number, bits } = readNumber(directory, name);
  // libtiff applies a predictor only with these codecs, whatever the tag says.
  const code = ['lzw', 'deflate', 'zstd', 'lzma'].includes(codec) ? directory.number(Tag.Predictor, 1) : 1;
  const predictor = PREDICTORS[code];
  const fits = predictor === 'float' ? number === 'float' : predictor === 'none' || [8, 16, 32, 64].includes(bits);
  if (!predictor || !fits) throw new UnsupportedTiff(name, `uses predictor ${code} on ${bits}-bit numbers`);
  const encoding: Encoding = { codec, predictor, number, bits, bigEndian: directory.bigEndian };
  const settings = readSettings(directory, encoding, name);
  return settings ? { ...encoding, settings } : encoding;
}
