import { IDENTITY, isInvertible, moveOrigin, type Affine } from '../../geo/affine.ts';
import { inDegrees } from '../../geo/angular-units.ts';
import type { Grid } from '../../geo/grid.ts';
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

export type Position = Readonly<{ place: Omit<Grid, 'width' | 'height'>; hasUnknownCrs: boolean }>;

/** A file with no transform keeps its CRS here, since a world file may yet place it. */
export async function readPosition(directory: Directory): Promise<Position> {
  const keys = new GeoKeys(directory);
  const { crs, named } = await readCrs(keys);
  const hasUnknownCrs = named && !crs;
  const stored = storedTransform(directory);
  if (!stored || !isInvertible(stored)) {
    const hasPoints = !stored && directory.numbers(Tag.ModelTiepoint).length >= 6;
    return { place: { crs, transform: IDENTITY, ...(hasPoints && { controlPointsOnly: true }) }, hasUnknownCrs };
  }
  const corner = keys.number(Key.RasterType) === PIXEL_IS_POINT ? moveOrigin(stored, -0.5, -0.5) : stored;
  return { place: { crs, transform: inDegrees(corner, degreesPerUnit(keys)) }, hasUnknownCrs };
}
