import { IDENTITY } from '../../geo/affine.ts';
import { HeaderReader } from '../../io/header-reader.ts';
import { openWebSource } from '../../io/open.ts';
import { readDirectories } from '../geotiff/directories.ts';
import { readPosition, type Position } from '../geotiff/position.ts';
import type { Container } from './boxes.ts';
import { readGmlPosition } from './gml.ts';

const GEOJP2_ID = [0xb1, 0x4b, 0xf8, 0xbd, 0x08, 0x3d, 0x4b, 0x43, 0xa5, 0xae, 0x8c, 0xd7, 0xd5, 0xa6, 0xce, 0x03];

/** GeoJP2 is a GeoTIFF of one cell, kept for its tags. */
async function readGeoJp2(box: Uint8Array, { name, signal }: HeaderReader): Promise<Position | undefined> {
  const source = openWebSource({ kind: 'bytes', bytes: box.subarray(GEOJP2_ID.length), name });
  const [directory] = await readDirectories(new HeaderReader(source, signal));
  return directory && readPosition(directory);
}

/** As in GDAL, GeoJP2 comes before GMLJP2. */
export async function readJp2Position({ boxes }: Container, header: HeaderReader): Promise<Position> {
  const box = boxes.get('uuid')?.find((content) => GEOJP2_ID.every((byte, at) => content[at] === byte));
  const geoJp2 = box && (await readGeoJp2(box, header));
  if (geoJp2?.place.crs && geoJp2.place.transform !== IDENTITY) return geoJp2;
  for (const xml of boxes.get('xml ') ?? []) {
    const gml = await readGmlPosition(new TextDecoder().decode(xml), header.name);
    if (gml && (gml.place.crs || !geoJp2)) return gml;
  }
  return geoJp2 ?? { place: { crs: null, transform: IDENTITY }, hasUnknownCrs: false };
}
