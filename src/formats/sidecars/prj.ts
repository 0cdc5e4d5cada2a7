import { degreesPerUnitOfCode } from '../../geo/angular-units.ts';
import { crsFromText, type Crs } from '../../geo/crs.ts';
import { degreesPerUnit, horizontalPart, parseWkt } from '../../geo/wkt/parse.ts';
import { crsFromArcInfo } from './arc-info.ts';
import { damagedSidecar, type TextSidecar } from './find.ts';

/** `crs` is null where the sidecar names none on the Earth, or, with `isUnknown`, one that cannot be computed. */
export type SidecarCrs = Readonly<{ name: string; crs: Crs | null; degreesPerUnit: number; isUnknown?: boolean }>;

/** What ArcGIS writes for "Unknown", and GDAL for plain coordinates. */
const NO_CRS = /^(\{B286C06B-|LOCAL_CS|ENGCRS|Projection\s+(UNKNOWN|NONE)\b)/i;

/** WKT, ArcInfo's keywords, a PROJ string or an EPSG code. */
export async function parsePrj({ name, text }: TextSidecar): Promise<SidecarCrs> {
  if (NO_CRS.test(text)) return { name, crs: null, degreesPerUnit: 1 };
  if (/^Projection\s/i.test(text)) {
    const found = await crsFromArcInfo({ name, text });
    return { name, ...found, isUnknown: !found.crs };
  }
  const root = parseWkt(text);
  if (!root && !/^(\+|EPSG:|urn:|\d+$)/i.test(text))
    throw damagedSidecar(name, 'has a CRS that is cut short, or is not WKT');
  const crs = await crsFromText(text);
  const system = root && horizontalPart(root);
  const degrees = system?.keyword === 'GEOGCS' ? degreesPerUnit(system) : degreesPerUnitOfCode(crs?.epsg);
  return { name, crs, degreesPerUnit: crs ? degrees : 1, isUnknown: !crs };
}
