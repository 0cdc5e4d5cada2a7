// A codestream's main header: the marker segments between its start and its first tile.

import type { HeaderReader } from '../../io/header-reader.ts';
import { concatenate } from '../../io/source.ts';
import { sequence } from '../../util/collections.ts';
import { checkLimit } from '../limits.ts';
import { damagedJpeg2000, readExactly } from './faults.ts';

export const Marker = {
  Size: 0xff51,
  CodingStyle: 0xff52,
  ComponentCodingStyle: 0xff53,
  TileLengths: 0xff55,
  PacketLengths: 0xff57,
  PacketHeaders: 0xff60,
  Comment: 0xff64,
  StartOfTile: 0xff90,
  End: 0xffd9,
} as const;

/** Where the size segment's fields lie in a codestream. Each is for x, and the one for y is four bytes on. */
export const SizeField = { End: 8, Start: 16, TileSize: 24, TileStart: 32 } as const;
const COMPONENTS_AT = 40;

const MOST_TILES = 65_535;
const MOST_SEGMENTS = 65_536;
/** A tile decodes without these, and the two tables of lengths would be wrong for a tile on its own. */
const LEFT_OUT: readonly number[] = [Marker.TileLengths, Marker.PacketLengths, Marker.Comment];

/** The image and its tiles along one axis of the codestream's canvas. */
export type Axis = Readonly<{ start: number; end: number; tileStart: number; tileSize: number; tiles: number }>;

export type Component = Readonly<{ bits: number; signed: boolean; colStep: number; rowStep: number }>;

export type MainHeader = Readonly<{
  /** All of it that decoding needs. */
  bytes: Uint8Array;
  /** Where the first tile starts in the file. */
  end: number;
  axes: readonly [x: Axis, y: Axis];
  components: readonly Component[];
  /** How often the image can be halved while decoding. */
  halvings: number;
  /** Set when it holds the packet headers of all tiles, so that none can be decoded alone. */
  bindsTiles: boolean;
  tileLengthSegments: readonly DataView[];
}>;

export function readAxes(bytes: Uint8Array): MainHeader['axes'] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const axis = (shift: number): Axis => {
    const field = (at: number): number => view.getUint32(at + shift);
    const [end, tileStart, tileSize] = [field(SizeField.End), field(SizeField.TileStart), field(SizeField.TileSize)];
    return { start: field(SizeField.Start), end, tileStart, tileSize, tiles: Math.ceil((end - tileStart) / tileSize) };
  };
  return [axis(0), axis(4)];
}

function isSound({ start, end, tileStart, tileSize }: Axis): boolean {
  return start < end && tileStart <= start && tileStart + tileSize > start;
}

function readComponents(bytes: Uint8Array, name: string): Component[] {
  const view = new DataView(bytes.buffer);
  const count = bytes.length > COMPONENTS_AT + 2 ? view.getUint16(COMPONENTS_AT) : 0;
  if (count === 0 || view.getUint16(2) !== Marker.Size || view.getUint16(4) + 4 !== COMPONENTS_AT + 2 + 3 * count)
    throw damagedJpeg2000(name, 'it does not describe its bands');
  return sequence(count).map((index) => {
    const [depth = 0, colStep = 0, rowStep = 0] = bytes.subarray(COMPONENTS_AT + 2 + 3 * index);
    return { bits: (depth & 0x7f) + 1, signed: depth > 0x7f, colStep, rowStep };
  });
}

export async function readMainHeader(header: HeaderReader, start: number): Promise<MainHeader> {
  const { name } = header;
  const segments = [await readExactly(header, start, 2)];
  let end = start + 2;
  for (;;) {
    const next = await readExactly(header, end, 4);
    if (next.getUint16(0) === Marker.StartOfTile) break;
    if (next.getUint8(0) !== 0xff || next.getUint16(2) < 2 || segments.length > MOST_SEGMENTS)
      throw damagedJpeg2000(name, `its header is not valid at byte ${end}`);
    segments.push(await readExactly(header, end, 2 + next.getUint16(2)));
    end += 2 + next.getUint16(2);
    checkLimit(name, 'bytes of header', end - start);
  }
  const marked = (marker: number): DataView[] => segments.filter((segment) => segment.getUint16(0) === marker);
  const kept = segments.filter((segment) => !LEFT_OUT.includes(segment.getUint16(0)));
  const bytes = concatenate(kept.map(({ buffer }) => new Uint8Array(buffer)));

  const components = readComponents(bytes, name);
  const axes = readAxes(bytes);
  for (const axis of axes) checkLimit(name, 'cells along one side', axis.end);
  if (!axes.every(isSound) || axes[0].tiles * axes[1].tiles > MOST_TILES)
    throw damagedJpeg2000(name, 'its size and tiles do not agree');
  const byteOf = (at: number) => (segment: DataView) => (at < segment.byteLength ? segment.getUint8(at) : 0);
  const halvings = [
    ...marked(Marker.CodingStyle).map(byteOf(9)),
    ...marked(Marker.ComponentCodingStyle).map(byteOf(components.length > 256 ? 7 : 6)),
  ];
  if (halvings.length === 0) throw damagedJpeg2000(name, 'it does not say how it is coded');
  return {
    bytes,
    end,
    axes,
    components,
    halvings: halvings.reduce((least, count) => Math.min(least, count)),
    bindsTiles: marked(Marker.PacketHeaders).length > 0,
    tileLengthSegments: marked(Marker.TileLengths),
  };
}
