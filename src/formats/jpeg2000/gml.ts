// GMLJP2: a position as a GML grid, which gives the centre of the first cell and the step to the next column and row.

import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { isInvertible, moveOrigin, type Affine } from '../../geo/affine.ts';
import { degreesPerUnitOfCode, inDegrees } from '../../geo/angular-units.ts';
import { crsFromEpsg, WGS84, type Crs } from '../../geo/crs.ts';
import { isGeographic } from '../../geo/projection.ts';
import type { Position } from '../geotiff/position.ts';
import { damagedJpeg2000 } from './faults.ts';

function findAll(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (parent?.children ?? [])
    .filter((child) => child instanceof XmlElement)
    .flatMap((child) => (child.name.replace(/.*:/, '') === name ? [child] : findAll(child, name)));
}

function numbersIn(element: XmlElement | undefined): number[] {
  return (element?.text.trim().split(/[\s,]+/) ?? []).map(Number);
}

function parse(text: string): XmlElement | undefined {
  try {
    return parseXml(text.replace(/\0+\s*$/, '').trim(), { ignoreUndefinedEntities: true }).root ?? undefined;
  } catch {
    return undefined;
  }
}

async function crsNamed(name: string): Promise<Crs | null> {
  if (/CRS:?84$/i.test(name)) return WGS84;
  const code = /EPSG\b.*?(\d+)$/i.exec(name)?.[1];
  return code ? crsFromEpsg(Number(code)) : null;
}

/** A URN or URL means the axis order that EPSG gives, unless the grid names its axes the other way round. */
async function isNorthFirst(grid: XmlElement, crsName: string, crs: Crs, [a, b, , d, e]: Affine): Promise<boolean> {
  const axisNames = findAll(grid, 'axisName').map(({ text }) => text.trim());
  if (!/^(urn|https?):.*def.*EPSG/i.test(crsName) || /^(east|long).*,(north|lat)/i.test(axisNames.join())) return false;
  if (isGeographic(crs)) return true;
  // The bundled EPSG table has no axis orders. GDAL's has, and a plain north-up grid can do without it.
  if (a > 0 && b === 0 && d === 0 && e < 0) return false;
  return (await import('../gdal/axis-order.ts')).listsNorthFirst(crs.epsg!);
}

export async function readGmlPosition(text: string, name: string): Promise<Position | undefined> {
  if (!text.includes('offsetVector')) return undefined;
  const root = parse(text);
  const [grid] = findAll(root, 'RectifiedGrid');
  const [point] = findAll(grid, 'Point');
  const [x = NaN, y = NaN] = numbersIn(point);
  const [[a = NaN, d = NaN] = [], [b = NaN, e = NaN] = []] = findAll(grid, 'offsetVector').map(numbersIn);
  const stored: Affine = [a, b, x, d, e, y];
  if (!grid || !isInvertible(stored)) throw damagedJpeg2000(name, 'its GML position cannot be read');

  const crsName = [point, ...findAll(root, 'Envelope'), grid].map((tag) => tag?.attributes['srsName']).find(Boolean);
  const crs = crsName ? await crsNamed(crsName) : null;
  // GDAL notes in a comment when it has written the two steps in the opposite order.
  const swapped: Affine = text.includes('GDAL_JP2K_ALT_OFFSETVECTOR_ORDER=TRUE')
    ? [e, d, y, b, a, x]
    : [d, e, y, a, b, x];
  const centres = crs && (await isNorthFirst(grid, crsName!, crs, stored)) ? swapped : stored;
  const transform = inDegrees(moveOrigin(centres, -0.5, -0.5), degreesPerUnitOfCode(crs?.epsg));
  return { place: { crs, transform }, hasUnknownCrs: Boolean(crsName) && !crs };
}
