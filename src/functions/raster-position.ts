// Between a raster's cells and places on the map. Sedona counts columns and rows from 1 in these functions.

import { applyAffine, applyInverse, type Point } from '../geo/affine.ts';
import { crsLabel, WGS84 } from '../geo/crs.ts';
import { pointShape, polygonShape, type Geometry } from '../geo/geometry.ts';
import { isGeographic, projectionToPixels } from '../geo/projection.ts';
import type { Size } from '../geo/window.ts';
import { rasterExtent, type Raster } from '../raster/raster.ts';
import { queryError } from '../util/errors.ts';
import { BIGINT, DOUBLE, GEOMETRY } from '../values/types.ts';
import { defineForms, defineScalar, form, type ScalarFunction } from './define.ts';
import { box } from './geometry.ts';

/** `col` and `row` are from 0, in the raster's own pixels. */
function placeOf({ grid, window }: Raster, col: number, row: number): Point {
  return applyAffine(grid.transform, window.col + col, window.row + row);
}

/** Rounded in the scene's pixels, so that a point on the edge between two tiles falls in exactly one. */
function cellOf({ window }: Raster, [col, row]: Point): Point {
  return [Math.floor(col) - window.col, Math.floor(row) - window.row];
}

/** The column and row, from 0, that a point falls in. Null if it is empty, or has no place in the raster's CRS. */
export function cellUnder(raster: Raster, { shape, crs }: Geometry): Point | null {
  if (shape.type !== 'Point')
    throw queryError(`This needs a point, not a ${shape.type}. Use st_centroid for its centre.`);
  const [x, y] = shape.coordinates;
  if (x === undefined || y === undefined) return null;
  const { grid } = raster;
  if (!crs && grid.crs && !isGeographic(grid.crs) && (Math.abs(x) > 360 || Math.abs(y) > 90)) {
    const mend = grid.crs.epsg
      ? `st_setSRID(point, ${grid.crs.epsg})`
      : 'st_reproject(point, rf_crs(raster), rf_crs(raster))';
    throw queryError(
      `A point with no CRS is longitude and latitude, which (${x}, ${y}) cannot be. If it is in ${crsLabel(grid.crs)}, write ${mend}.`,
    );
  }
  const pixel = projectionToPixels(crs ?? WGS84, grid)(x, y);
  return pixel && cellOf(raster, pixel);
}

function outline(raster: Raster, col: number, row: number, { width, height }: Size): Geometry {
  const corners = [
    placeOf(raster, col, row),
    placeOf(raster, col + width, row),
    placeOf(raster, col + width, row + height),
    placeOf(raster, col, row + height),
  ];
  return { shape: polygonShape(corners), crs: raster.grid.crs };
}

function pointAt(raster: Raster, col: number, row: number): Geometry {
  return { shape: pointShape(...placeOf(raster, col, row)), crs: raster.grid.crs };
}

type CellShape = Readonly<{ name: string; what: string; of: (raster: Raster, col: number, row: number) => Geometry }>;

export const CELL_SHAPES: readonly CellShape[] = [
  { name: 'RS_PixelAsPoint', what: 'upper left corner', of: pointAt },
  { name: 'RS_PixelAsCentroid', what: 'centre', of: (raster, col, row) => pointAt(raster, col + 0.5, row + 0.5) },
  {
    name: 'RS_PixelAsPolygon',
    what: 'outline',
    of: (raster, col, row) => outline(raster, col, row, { width: 1, height: 1 }),
  },
];

function rasterToWorld(name: string, axis: 0 | 1): ScalarFunction {
  return defineScalar({
    name,
    summary: `The ${'xy'[axis]} of a cell's upper left corner. Columns and rows count from 1, and may lie outside.`,
    example: `${name}(t, 2, 2)`,
    params: ['raster: tile', 'col: integer', 'row: integer'],
    returns: DOUBLE,
    call: ([raster, col, row]) => placeOf(raster, col - 1, row - 1)[axis],
  });
}

function worldToRaster(name: string, axis: 0 | 1): ScalarFunction {
  return defineForms(
    {
      name,
      summary: `The ${['column', 'row'][axis]}, from 1, that a place falls in, even outside. \`x\` and \`y\` are in the raster's CRS; a point is moved into it.`,
      example: `${name}(t, 500025, 4199985)`,
      returns: BIGINT,
    },
    form(
      ['raster: tile', 'x: number', 'y: number'],
      ([raster, x, y]) => cellOf(raster, applyInverse(raster.grid.transform, x, y))[axis] + 1,
    ),
    form(['raster: tile', 'point: geometry'], ([raster, point]) => {
      const cell = cellUnder(raster, point);
      return cell && cell[axis] + 1;
    }),
  );
}

export const rasterPosition: readonly ScalarFunction[] = [
  defineScalar({
    name: 'RS_Envelope',
    summary: 'The bounding box as a polygon.',
    example: 'RS_Envelope(t)',
    params: ['raster: tile'],
    returns: GEOMETRY,
    call: ([raster]) => box(rasterExtent(raster), raster.grid.crs),
  }),
  defineScalar({
    name: 'RS_ConvexHull',
    summary: 'The four corners, which on a rotated grid are not those of the bounding box.',
    example: 'RS_ConvexHull(t)',
    params: ['raster: tile'],
    returns: GEOMETRY,
    call: ([raster]) => outline(raster, 0, 0, raster.window),
  }),
  rasterToWorld('RS_RasterToWorldCoordX', 0),
  rasterToWorld('RS_RasterToWorldCoordY', 1),
  worldToRaster('RS_WorldToRasterCoordX', 0),
  worldToRaster('RS_WorldToRasterCoordY', 1),
  ...CELL_SHAPES.map(({ name, what, of }) =>
    defineScalar({
      name,
      summary: `A cell's ${what}. Columns and rows count from 1, and may lie outside.`,
      example: `${name}(t, 2, 1)`,
      params: ['raster: tile', 'col: integer', 'row: integer'],
      returns: GEOMETRY,
      call: ([raster, col, row]) => of(raster, col - 1, row - 1),
    }),
  ),
];
