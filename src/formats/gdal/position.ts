import { IDENTITY, isInvertible } from '../../geo/affine.ts';
import { inDegrees } from '../../geo/angular-units.ts';
import { crsFromText } from '../../geo/crs.ts';
import { degreesPerUnit, horizontalPart, parseWkt } from '../../geo/wkt/parse.ts';
import { controlPointsNotice, unknownCrsNotice } from '../sidecars/notices.ts';
import type { RasterFile } from '../stored-image.ts';
import type { Description } from './describe.ts';

export async function placeRaster(raster: Description, name: string): Promise<Pick<RasterFile, 'grid' | 'notices'>> {
  const { width, height, transform, wkt, projString, hasControlPoints } = raster;
  if (!transform || !isInvertible(transform) || transform.every((term, at) => term === IDENTITY[at])) {
    const grid = { crs: null, transform: IDENTITY, width, height };
    return hasControlPoints
      ? { grid: { ...grid, controlPointsOnly: true }, notices: [controlPointsNotice(name)] }
      : { grid, notices: [] };
  }
  const isNamed = wkt !== '' && !/^(LOCAL_CS|ENGCRS)/.test(wkt);
  // The WKT comes first because it names the datum, whose shift GDAL's PROJ string often leaves out.
  const crs = isNamed ? ((await crsFromText(wkt)) ?? (projString ? await crsFromText(projString) : null)) : null;
  const root = crs && parseWkt(wkt);
  const system = root && horizontalPart(root);
  const unit = system?.keyword === 'GEOGCS' ? degreesPerUnit(system) : 1;
  return {
    grid: { crs, transform: inDegrees(transform, unit), width, height },
    notices: isNamed && !crs ? [unknownCrsNotice(name)] : [],
  };
}
