import { IDENTITY, isInvertible, moveOrigin, type Affine } from '../../geo/affine.ts';
import type { Crs } from '../../geo/crs.ts';
import { degreesPerUnit, readCrs } from './crs.ts';
import { Tag, type Directory } from './directories.ts';
import { GeoKeys, Key } from './geokeys.ts';

const PIXEL_IS_POINT = 2;

function storedTransform(directory: Directory): Affine | undefined {
  const [scaleX, scaleY] = Array.from(directory.numbers(Tag.ModelPixelScale));
  const tie = directory.numbers(Tag.ModelTiepoint);
  if (scaleX && scaleY && tie.length >= 6) {
    // GDAL takes a negative y scale as a writer's slip for north-up, not as south-up.
    return moveOrigin([scaleX, 0, tie[3]!, 0, -Math.abs(scaleY), tie[4]!], -tie[0]!, -tie[1]!);
  }
  const matrix = directory.numbers(Tag.ModelTransformation);
  return matrix.length === 16 ? [matrix[0]!, matrix[1]!, matrix[3]!, matrix[4]!, matrix[5]!, matrix[7]!] : undefined;
}

export type Position = Readonly<{ crs: Crs | null; transform: Affine; notice?: string }>;

export async function readPosition(directory: Directory): Promise<Position> {
  const keys = new GeoKeys(directory);
  const stored = storedTransform(directory);
  if (!stored || !isInvertible(stored)) {
    const notice =
      directory.numbers(Tag.ModelTiepoint).length > 6
        ? 'has only ground control points, so it cannot be put on the map. Warp it with gdalwarp first.'
        : undefined;
    return { crs: null, transform: IDENTITY, notice };
  }
  const [a, b, c, d, e, f] = keys.number(Key.RasterType) === PIXEL_IS_POINT ? moveOrigin(stored, -0.5, -0.5) : stored;
  const unit = degreesPerUnit(keys);
  const transform: Affine = [a * unit, b * unit, c * unit, d * unit, e * unit, f * unit];
  const { crs, named } = await readCrs(keys);
  const notice =
    named && !crs ? "names a CRS that Tileframe does not know. Give it one with crs => 'EPSG:…'." : undefined;
  return { crs, transform, notice };
}
