import { expect, test } from 'vitest';
import { parseCrs, WGS84 } from '../../src/geo/crs.ts';
import { extentOfPoints } from '../../src/geo/extent.ts';
import { footprint } from '../../src/geo/footprint.ts';
import { gridOverExtent } from '../../src/geo/grid.ts';
import { projection, projectionToPixels } from '../../src/geo/projection.ts';
import { fullWindow } from '../../src/geo/window.ts';

const SINUSOIDAL = '+proj=sinu +R=6371007.181';
const GEOSTATIONARY = '+proj=geos +h=35785831 +lon_0=0 +datum=WGS84';
const MODIS_SIDE = 1_111_950.519667;
const MERCATOR_EDGE = 20_037_508.342789244;

async function gridOver(crs, [xmin, ymin, xmax, ymax]) {
  return gridOverExtent({ xmin, ymin, xmax, ymax }, await parseCrs(crs), { width: 100, height: 100 });
}

const modisTile = (h, v) => [h - 18, 8 - v, h - 17, 9 - v].map((tiles) => tiles * MODIS_SIDE);

function boxOf(ring) {
  const { xmin, ymin, xmax, ymax } = extentOfPoints(ring);
  return [xmin, ymin, xmax, ymax];
}

test.each([
  ['a UTM scene', 'EPSG:32617', [699_960, 4_190_220, 809_760, 4_300_020], [-78.73, 37.81, -77.43, 38.83]],
  ['a UTM scene across the antimeridian', 'EPSG:32660', [700_000, 0, 900_000, 100_000], [178.8, 0, 180.59, 0.9]],
  ['the world in lon/lat', 'EPSG:4326', [-180, -90, 180, 90], [-180, -90, 180, 90]],
  ['the world from 0° to 360°', 'EPSG:4326', [0, -90, 360, 90], [0, -90, 360, 90]],
  ['the world with half a cell over each edge', 'EPSG:4326', [-180.5, -90.5, 180.5, 90.5], [-180.5, -90, 180.5, 90]],
  ['the world in another datum', 'EPSG:4269', [-180, -90, 180, 90], [-180, -90, 180, 90]],
  [
    'the world in web mercator',
    'EPSG:3857',
    [-1, -1, 1, 1].map((sign) => sign * MERCATOR_EDGE),
    [-180, -85.05, 180, 85.05],
  ],
  ['web mercator past 180°', 'EPSG:3857', [19_000_000, 0, 21_000_000, 1_000_000], [170.68, 0, 188.65, 8.95]],
  [
    'the world in Mollweide',
    '+proj=moll +datum=WGS84',
    [-18_100_000, -9_100_000, 18_100_000, 9_100_000],
    [-180, -90, 180, 90],
  ],
  ['the world in sinusoidal', SINUSOIDAL, [-18, -9, 18, 9].map((tiles) => tiles * MODIS_SIDE), [-180, -90, 180, 90]],
  ['a MODIS tile cut by the edge of the globe', SINUSOIDAL, modisTile(35, 10), [172.62, -19.19, 180, -10]],
  ['a MODIS tile with only a corner on the globe', SINUSOIDAL, modisTile(14, 0), [-180, 80, -172.76, 80.41]],
  ['a MODIS tile that touches the pole', SINUSOIDAL, modisTile(17, 0), [-180, 80, 0, 90]],
  ['a geostationary disc', GEOSTATIONARY, [-5_570_000, -5_570_000, 5_570_000, 5_570_000], [-81.3, -81.3, 81.3, 81.3]],
])('the footprint of %s is a closed ring with the right bounds', async (_, crs, extent, bounds) => {
  const grid = await gridOver(crs, extent);
  const ring = footprint(grid, fullWindow(grid));
  expect(ring.at(-1)).toEqual(ring[0].map((degrees) => expect.closeTo(degrees, 6)));
  expect(boxOf(ring)).toEqual(bounds.map((degrees) => expect.closeTo(degrees, 0)));
});

test.each([
  ['north', 'EPSG:3413', [-1e6, -1e6, 1e6, 1e6], 90],
  ['south', 'EPSG:3031', [-1e5, -2e6, 3e6, 1e5], -90],
])('a ring around the %s pole goes all the way round and up to it', async (_, crs, extent, pole) => {
  const grid = await gridOver(crs, extent);
  const ring = footprint(grid, fullWindow(grid));
  const [west, south, east, north] = boxOf(ring);
  expect(east - west).toBeCloseTo(360);
  expect([south, north]).toContain(pole);
  expect(ring.at(-1)).toEqual(ring[0]);
});

test("a scene's tiles stay together across the antimeridian", async () => {
  const grid = await gridOver('EPSG:32660', [700_000, 0, 900_000, 100_000]);
  expect(boxOf(footprint(grid, { col: 90, row: 0, width: 10, height: 10 }))[0]).toBeCloseTo(180.41, 1);
});

test.each([
  ['off the globe', SINUSOIDAL, modisTile(0, 0)],
  ['on Mars', '+proj=eqc +R=3396190', [0, 0, 1000, 1000]],
  ['beyond the pole', 'EPSG:4326', [0, 100, 10, 110]],
])('a raster %s has no footprint', async (_, crs, extent) => {
  const grid = await gridOver(crs, extent);
  expect(footprint(grid, fullWindow(grid))).toBeNull();
});

test('a point off the globe, or behind it, has no place', async () => {
  expect(projection(await parseCrs(SINUSOIDAL), WGS84)(19e6, 8e6)).toBeNull();
  expect(projection(WGS84, await parseCrs('+proj=ortho +datum=WGS84'))(170, 0)).toBeNull();
});

test('a western longitude finds its cell in a grid from 0° to 360°', async () => {
  expect(projectionToPixels(WGS84, await gridOver('EPSG:4326', [0, -90, 360, 90]))(-90, 0)).toEqual([75, 50]);
});
