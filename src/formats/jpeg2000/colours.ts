import { sequence } from '../../util/collections.ts';
import type { FileBand } from '../stored-image.ts';
import type { Container } from './boxes.ts';

const PRIMARIES = ['red', 'green', 'blue'] as const;
const SRGB = 16;
const SYCC = 18;
const COLOUR_CHANNEL = 0;
const OPACITY_CHANNEL = 1;

function boxView({ boxes }: Container, type: string): DataView {
  return new DataView((boxes.get(type)?.[0] ?? new Uint8Array()).buffer);
}

/** As in GDAL, cells stay indexes, and only a palette of up to 256 8-bit colours is kept. */
export function readPalette({ boxes }: Container): Uint8Array | undefined {
  const box = boxes.get('pclr')?.[0];
  if (!box) return undefined;
  const [high = 0, low = 0, columns = 0] = box;
  const entries = high * 256 + low;
  const colours = box.subarray(3 + columns);
  const isPlain = [3, 4].includes(columns) && box.subarray(3, 3 + columns).every((depth) => depth === 7);
  if (!isPlain || entries > 256 || colours.length < entries * columns) return undefined;
  return Uint8Array.from({ length: entries * 4 }, (_, at) =>
    at % 4 < columns ? colours[(at >> 2) * columns + (at % 4)]! : 255,
  );
}

export function readColours(container: Container, count: number, hasHalvedColour: boolean): FileBand['colour'][] {
  const specification = boxView(container, 'colr');
  const space = specification.byteLength >= 7 && specification.getUint8(0) === 1 ? specification.getUint32(3) : 0;
  const isRgb = count >= 3 && (space === SRGB || space === SYCC || hasHalvedColour);
  const colours: FileBand['colour'][] = sequence(count).map((band) => (isRgb ? PRIMARIES[band] : undefined));
  // The channels of an image with a palette are the palette's columns, not bands.
  const channels = container.boxes.has('pclr') ? new DataView(new ArrayBuffer(0)) : boxView(container, 'cdef');
  for (let at = 2; at + 6 <= channels.byteLength; at += 6) {
    const [band, kind, colour] = [channels.getUint16(at), channels.getUint16(at + 2), channels.getUint16(at + 4)];
    if (band >= count) continue;
    if (kind === OPACITY_CHANNEL) colours[band] = 'alpha';
    else if (kind === COLOUR_CHANNEL && isRgb) colours[band] = PRIMARIES[colour - 1];
  }
  return colours;
}
