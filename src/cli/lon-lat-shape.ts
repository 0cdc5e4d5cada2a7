// Shapes as GeoJSON requires them: in longitude and latitude, with outer rings anticlockwise and holes clockwise.

import { WGS84 } from '../geo/crs.ts';
import { footprint } from '../geo/footprint.ts';
import { reprojectShape, shapeExtent, type Geometry, type Shape } from '../geo/geometry.ts';
import { isRaster, type Raster } from '../raster/raster.ts';
import { total } from '../util/collections.ts';
import { queryError } from '../util/errors.ts';

type Ring = number[][];

function isAnticlockwise(ring: Ring): boolean {
  return total(ring.slice(1).map(([x, y], at) => (ring[at]![0]! - x!) * (ring[at]![1]! + y!))) > 0;
}

function windRings(rings: Ring[]): Ring[] {
  return rings.map((ring, index) => (isAnticlockwise(ring) === (index === 0) ? ring : ring.toReversed()));
}

function wind(shape: Shape): Shape {
  if (shape.type === 'Polygon') return { ...shape, coordinates: windRings(shape.coordinates) };
  return shape.type === 'MultiPolygon' ? { ...shape, coordinates: shape.coordinates.map(windRings) } : shape;
}

export function lonLatShape(value: Raster | Geometry | null): Shape | null {
  if (!value) return null;
  if (isRaster(value)) {
    const ring = footprint(value.grid, value.window);
    return ring && wind({ type: 'Polygon', coordinates: [ring.map((point) => [...point])] });
  }
  if (value.crs) return wind(reprojectShape(value.shape, value.crs, WGS84));
  const { xmin, ymin, xmax, ymax } = shapeExtent(value.shape);
  if (xmin < -360 || xmax > 360 || ymin < -90 || ymax > 90)
    throw queryError('This geometry has no CRS, and is not in longitude and latitude. Move it with st_reproject.');
  return wind(value.shape);
}
