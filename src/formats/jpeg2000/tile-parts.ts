// A codestream stores each tile in one or more parts, which may be mixed with those of other tiles.

import type { HeaderReader } from '../../io/header-reader.ts';
import { concatenate } from '../../io/source.ts';
import { total } from '../../util/collections.ts';
import { checkLimit } from '../limits.ts';
import { fileLength } from '../file-length.ts';
import { cutShortJpeg2000, damagedJpeg2000, readExactly } from './faults.ts';
import { Marker, readAxes, SizeField, type MainHeader } from './main-header.ts';

type TilePart = Readonly<{ tile: number; length: number }>;

/** For each tile, the bytes from the start of its first part to the end of its last. */
export type TileSpans = Readonly<{ offsets: Float64Array; byteCounts: Float64Array }>;

const PART_HEADER_BYTES = 12;
const TILE_AT = 4;
const LENGTH_AT = 6;
const END = Uint8Array.of(0xff, 0xd9);

function listedParts({ tileLengthSegments }: MainHeader): TilePart[] {
  const parts: TilePart[] = [];
  for (const segment of tileLengthSegments.filter(({ byteLength }) => byteLength > 6)) {
    const [tileBytes, lengthBytes] = [(segment.getUint8(5) >> 4) & 3, segment.getUint8(5) & 0x40 ? 4 : 2];
    for (let at = 6; at + tileBytes + lengthBytes <= segment.byteLength; at += tileBytes + lengthBytes) {
      const tile = tileBytes === 0 ? parts.length : tileBytes === 1 ? segment.getUint8(at) : segment.getUint16(at);
      const length = lengthBytes === 4 ? segment.getUint32(at + tileBytes) : segment.getUint16(at + tileBytes);
      parts.push({ tile, length });
    }
  }
  return parts;
}

async function endsAt(header: HeaderReader, offset: number): Promise<boolean> {
  const [first, second] = await header.read({ offset, length: 2 });
  return first === END[0] && second === END[1];
}

/** Each part says how long it is, so this takes a read for each. */
async function walkParts(header: HeaderReader, start: number): Promise<TilePart[]> {
  const parts: TilePart[] = [];
  for (let offset = start; !(await endsAt(header, offset)); offset += parts.at(-1)!.length) {
    const part = await readExactly(header, offset, PART_HEADER_BYTES);
    // A last part may give no length.
    const length = part.getUint32(LENGTH_AT) || (await fileLength(header)) - END.length - offset;
    if (part.getUint16(0) !== Marker.StartOfTile || length < PART_HEADER_BYTES)
      throw damagedJpeg2000(header.name, `no tile starts at byte ${offset}`);
    checkLimit(header.name, 'blocks', parts.push({ tile: part.getUint16(TILE_AT), length }));
  }
  return parts;
}

export async function locateTiles(header: HeaderReader, main: MainHeader): Promise<TileSpans> {
  const listed = listedParts(main);
  const isListSound = await endsAt(header, main.end + total(listed.map(({ length }) => length)));
  const parts = isListSound ? listed : await walkParts(header, main.end);
  const count = main.axes[0].tiles * main.axes[1].tiles;
  const [offsets, byteCounts] = [new Float64Array(count), new Float64Array(count)];
  let offset = main.end;
  for (const { tile, length } of parts) {
    if (tile >= count) throw damagedJpeg2000(header.name, `the tile at byte ${offset} lies outside the image`);
    offsets[tile] ||= offset;
    offset += length;
    byteCounts[tile] = offset - offsets[tile];
  }
  if (byteCounts.includes(0)) throw cutShortJpeg2000(header.name);
  return { offsets, byteCounts };
}

export function wholeCodestream(mainHeader: Uint8Array, parts: Uint8Array): Uint8Array {
  return concatenate([mainHeader, parts, END]);
}

/**
 * A codestream of one tile alone, from the bytes of its span, which are changed. The image shrinks to the tile but stays
 * where it was on the canvas, since wavelets and precincts are laid out from the canvas's corner.
 */
export function tileCodestream(mainHeader: Uint8Array, span: Uint8Array, tile: number): Uint8Array {
  const stored = new DataView(span.buffer, span.byteOffset, span.length);
  const parts: Uint8Array[] = [];
  for (let offset = 0, length; offset < span.length; offset += length) {
    if (stored.getUint16(offset) !== Marker.StartOfTile) throw new Error('a tile is not where the header says');
    length = stored.getUint32(offset + LENGTH_AT) || span.length - offset;
    if (stored.getUint16(offset + TILE_AT) !== tile) continue;
    stored.setUint16(offset + TILE_AT, 0);
    parts.push(span.subarray(offset, offset + length));
  }

  const codestream = concatenate([mainHeader, ...parts, END]);
  const view = new DataView(codestream.buffer);
  const axes = readAxes(mainHeader);
  const place = [tile % axes[0].tiles, Math.floor(tile / axes[0].tiles)];
  axes.forEach(({ start, end, tileStart, tileSize }, axis) => {
    const edge = tileStart + place[axis]! * tileSize;
    view.setUint32(SizeField.TileStart + 4 * axis, edge);
    view.setUint32(SizeField.Start + 4 * axis, Math.max(start, edge));
    view.setUint32(SizeField.End + 4 * axis, Math.min(end, edge + tileSize));
  });
  return codestream;
}
