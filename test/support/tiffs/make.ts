// Writes the TIFFs whose codecs gdal3.js lacks, each with a Deflate twin that holds what GDAL reads from it.
// It needs a gdal_translate built with libjpeg-turbo: npx tsx test/support/tiffs/make.ts

import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { creation, gdal } from '../gdal.ts';
import { wavyImage } from '../samples-tiff.ts';

const TILES = { TILED: 'YES', BLOCKXSIZE: 16, BLOCKYSIZE: 16 };
const ALPHA = { ALPHA: 'YES' };
const withHoles = (image, hole) => ({
  ...image,
  bands: [
    ...image.bands.slice(0, -1),
    image.bands.at(-1).map((cell, at) => (at % 7 < 2 ? hole : hole === 0 ? 255 : cell / 3)),
  ],
});
const bytes = (bands) => wavyImage(Uint8Array, bands);

const FILES = {
  'jpeg-ycbcr': [bytes(3), { COMPRESS: 'JPEG', PHOTOMETRIC: 'YCBCR', ...TILES }],
  'jpeg-ycbcr-strips': [bytes(3), { COMPRESS: 'JPEG', PHOTOMETRIC: 'YCBCR', BLOCKYSIZE: 16 }],
  'jpeg-rgb': [bytes(3), { COMPRESS: 'JPEG' }],
  'jpeg-planar': [bytes(3), { COMPRESS: 'JPEG', INTERLEAVE: 'BAND' }],
  'jpeg-two-bands': [bytes(2), { COMPRESS: 'JPEG' }],
  'jpeg-four-bands': [bytes(4), { COMPRESS: 'JPEG', PHOTOMETRIC: 'MINISBLACK' }],
  'jpeg-cmyk': [bytes(4), { COMPRESS: 'JPEG', PHOTOMETRIC: 'CMYK' }],
  'webp-lossy': [bytes(3), { COMPRESS: 'WEBP', ...TILES }],
  'webp-lossless-alpha': [
    withHoles(bytes(4), 0),
    { COMPRESS: 'WEBP', WEBP_LOSSLESS: 'YES', ...ALPHA, PHOTOMETRIC: 'RGB' },
  ],
  'lerc-nan': [withHoles(wavyImage(Float32Array, 1), NaN), { COMPRESS: 'LERC', MAX_Z_ERROR: 0.1, ...TILES }],
  'lerc-deflate-alpha': [withHoles(bytes(2), 0), { COMPRESS: 'LERC_DEFLATE', ...ALPHA }],
  'lerc-zstd-big-endian': [wavyImage(Int16Array, 2), { COMPRESS: 'LERC_ZSTD', ENDIANNESS: 'BIG', BLOCKYSIZE: 8 }],
  lzma: [wavyImage(Uint16Array, 2), { COMPRESS: 'LZMA', ...TILES }],
};

const path = (name) => `${import.meta.dirname}/${name}.tif`;
const translate = (from, to, options) =>
  execFileSync('gdal_translate', [
    '-q',
    '--config',
    'GDAL_PAM_ENABLED',
    'NO',
    ...creation(options),
    path(from),
    path(to),
  ]);

for (const [name, [image, options]] of Object.entries(FILES)) {
  writeFileSync(
    path('source'),
    gdal.encode(image, creation({ PHOTOMETRIC: 'MINISBLACK', ...(options.ALPHA && ALPHA) })),
  );
  translate('source', name, options);
  translate(name, `${name}.twin`, { COMPRESS: 'DEFLATE', PREDICTOR: 2 });
}
rmSync(path('source'));
