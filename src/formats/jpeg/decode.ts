// JPEG blocks through libjpeg-turbo, the library that most builds of GDAL use.

import binary from '@cwasm/jpeg-turbo/jpeg-turbo.wasm?url&inline';
import { concatenate } from '../../io/source.ts';
import { keepSamples } from '../geotiff/pixels.ts';
import { WasmLibrary, withBuffers, type Heap } from '../geotiff/wasm-library.ts';
import type { ImageCodec } from '../image-codecs.ts';
import { findFrame, isTooShortFor, Marker, splitSegments, type Frame } from './segments.ts';

export type JpegSettings = Readonly<{
  /** `plain` samples are left as they are. A TIFF's `cmyk` becomes RGBA; Adobe's inks are inverted, and become RGB. */
  colour: 'plain' | 'ycbcr' | 'cmyk' | 'adobe-cmyk' | 'adobe-ycck';
  /** A stream of the tables that a TIFF's blocks share. */
  tables?: Uint8Array;
}>;

type TurboJpeg = Heap & {
  tjInitDecompress(): number;
  tjDecompress2(...values: number[]): number;
  tjDestroy(handle: number): void;
};

/** TurboJPEG's grey, RGB and CMYK, by their number of samples. */
const PIXEL_FORMATS: Readonly<Record<number, number>> = { 1: 6, 3: 0, 4: 11 };
const STOP_ON_WARNING = 8192;

const turboJpeg = new WasmLibrary<TurboJpeg>(binary, { setjmp: () => 0, environ_sizes_get: () => 0 });

/** libjpeg guesses the colour space from the stream, and a TIFF's tags must decide. Adobe's marker leaves no doubt. */
function adobeMarker({ colour }: JpegSettings): Uint8Array {
  const transform = colour === 'ycbcr' ? 1 : colour === 'adobe-ycck' ? 2 : 0;
  return Uint8Array.of(0xff, Marker.Adobe, 0, 14, ...new TextEncoder().encode('Adobe'), 0, 100, 0, 0, 0, 0, transform);
}

/** TurboJPEG has no format of two samples, so such a frame gets a third that no scan fills. */
function withThirdComponent({ segment }: Frame): Uint8Array {
  const bytes = Uint8Array.of(...segment.bytes.subarray(0, 16), 0x7f, 0x11, segment.bytes[12]!);
  [bytes[3], bytes[9]] = [bytes.length - 2, 3];
  return bytes;
}

function decompress(stream: Uint8Array, { width, height }: Frame, samples: number): Uint8Array {
  const size = width * height * samples;
  return turboJpeg.use((library) =>
    withBuffers(library, [stream, size], (data, pixels) => {
      const handle = library.tjInitDecompress();
      if (
        library.tjDecompress2(
          handle,
          data,
          stream.length,
          pixels,
          width,
          0,
          height,
          PIXEL_FORMATS[samples]!,
          STOP_ON_WARNING,
        )
      )
        throw new Error('it is not valid');
      library.tjDestroy(handle);
      return new Uint8Array(library.memory.buffer, pixels, size).slice();
    }),
  );
}

/** The plain products that libtiff and GDAL use, with no colour profile. */
function inksToRgba(pixels: Uint8Array, inverted: boolean): void {
  const flip = inverted ? 0 : 255;
  for (let at = 0; at < pixels.length; at += 4) {
    const light = pixels[at + 3]! ^ flip;
    for (let ink = at; ink < at + 3; ink++) pixels[ink] = ((pixels[ink]! ^ flip) * light) / 255;
    pixels[at + 3] = 255;
  }
}

export const decodeJpeg: ImageCodec = (stored, { level }) => {
  const settings = level.encoding.settings as JpegSettings;
  const { segments, scans } = splitSegments(stored);
  const frame = findFrame(segments);
  if (!frame || isTooShortFor(frame, scans)) throw new Error('it stops early');
  const { width, height, components } = frame;
  const isAdobe = settings.colour.startsWith('adobe');
  if (width !== level.blockWidth || components !== (isAdobe ? 4 : level.interleaved))
    throw new Error(`it claims ${components} bands of ${width} by ${height} cells`);

  const parts = [...splitSegments(settings.tables ?? new Uint8Array()).segments, ...segments]
    .filter(({ marker }) => marker < Marker.Jfif)
    .map((segment) => (segment === frame.segment && components === 2 ? withThirdComponent(frame) : segment.bytes));
  const stream = concatenate([
    Uint8Array.of(0xff, Marker.Start),
    adobeMarker(settings),
    ...parts,
    scans,
    Uint8Array.of(0xff, Marker.End),
  ]);
  const samples = components === 2 ? 3 : components;
  // Some writers fill the only strip out to more rows than the image has.
  const pixels = decompress(stream, frame, samples).subarray(0, width * level.blockHeight * samples);
  if (isAdobe || settings.colour === 'cmyk') inksToRgba(pixels, isAdobe);
  return keepSamples(pixels, samples, level.interleaved);
};
