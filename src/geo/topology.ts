// What JSTS does for our shapes. It is large, so it is imported on first use.

import Centroid from 'jsts/org/locationtech/jts/algorithm/Centroid.js';
import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import GeoJSONReader from 'jsts/org/locationtech/jts/io/GeoJSONReader.js';
import GeoJSONWriter from 'jsts/org/locationtech/jts/io/GeoJSONWriter.js';
import WKTReader from 'jsts/org/locationtech/jts/io/WKTReader.js';
import RelateOp from 'jsts/org/locationtech/jts/operation/relate/RelateOp.js';
import { getOrCreate } from '../util/collections.ts';
import { messageOf, queryError } from '../util/errors.ts';
import { extentsMeet } from './extent.ts';
import { pointShape, shapeExtent, toWkt, type Shape } from './geometry.ts';

type JstsGeometry = { getArea(): number; getLength(): number };

const factory = new GeometryFactory();
const converted = new WeakMap<Shape, JstsGeometry>();

function toJsts(shape: Shape): JstsGeometry {
  return getOrCreate(converted, shape, () => new GeoJSONReader(factory).read(shape) as JstsGeometry);
}

export function parseWkt(text: string): Shape {
  try {
    return new GeoJSONWriter().write(new WKTReader(factory).read(text)) as Shape;
  } catch (error) {
    throw queryError(`'${text.slice(0, 80)}' is not WKT such as 'POINT (10 50)': ${messageOf(error)}`);
  }
}

export type Relation = 'intersects' | 'contains' | 'covers' | 'touches' | 'overlaps' | 'crosses';

export function relates(relation: Relation, a: Shape, b: Shape): boolean {
  if (!extentsMeet(shapeExtent(a), shapeExtent(b))) return false;
  try {
    return RelateOp[relation](toJsts(a), toJsts(b)) as boolean;
  } catch (error) {
    const [first, second] = [a, b].map((shape) => toWkt(shape).slice(0, 60));
    throw queryError(
      `Cannot compare ${first}… with ${second}…: ${messageOf(error)}. Mend the geometry that is not valid.`,
    );
  }
}

export function centroid(shape: Shape): Shape | null {
  const centre = Centroid.getCentroid(toJsts(shape)) as { x: number; y: number } | null;
  return centre && pointShape(centre.x, centre.y);
}

export function area(shape: Shape): number {
  return toJsts(shape).getArea();
}

export function length(shape: Shape): number {
  return toJsts(shape).getLength();
}
