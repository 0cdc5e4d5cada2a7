import { expect, test } from 'vitest';
import { crsFromText, WGS84 } from '../../src/geo/crs.ts';
import { projection } from '../../src/geo/projection.ts';
import { gdal } from '../support/gdal.ts';
import { metresApart } from '../support/places.ts';
import { UTM_33_PRJ, wavyImage } from '../support/samples-tiff.ts';

/** The .prj that GDAL writes beside an ASCII grid, which is in Esri's WKT. */
function esriWkt(crs) {
  gdal.encode({ ...wavyImage(Uint8Array, 1), crs }, ['-of', 'AAIGrid'], '/tmp/esri.asc');
  return new TextDecoder().decode(gdal.read('/tmp/esri.prj'));
}

const missBy = (ours, crs, place) =>
  metresApart(projection(ours, WGS84)(...gdal.transform('EPSG:4326', crs, place)), place);

test.each([
  [4326, [10, 50]],
  [4230, [2, 41], 10],
  [3857, [10, 50]],
  [27_700, [-0.1, 51.5]],
  [2263, [-74, 40.7]],
  [5070, [-100, 40]],
  [28_992, [5, 52]],
  [2056, [8, 47]],
  [3031, [11, -75]],
  [3413, [-40, 75]],
  [27_572, [2, 47]],
  [3375, [102, 4]],
  [6933, [10, 50]],
  [2053, [29.5, -26]],
  [5514, [15, 50], 10],
])("Esri's WKT of EPSG:%i gives that code, and the same place under another name", async (epsg, place, metres = 4) => {
  const wkt = esriWkt(`EPSG:${epsg}`);
  expect((await crsFromText(wkt)).epsg).toBe(epsg);
  expect(missBy(await crsFromText(wkt.replace(/"[^"]*"/, '"Custom"')), `EPSG:${epsg}`, place)).toBeLessThan(metres);
});

test.each([
  '+proj=sinu +R=6371007.181',
  '+proj=moll +datum=WGS84',
  '+proj=laea +lat_0=45 +lon_0=5 +datum=WGS84 +units=km',
])("Esri's WKT of %s lies where GDAL puts it", async (crs) => {
  expect(missBy(await crsFromText(esriWkt(crs)), crs, [11, 41])).toBeLessThan(1);
});

test.each([
  ['15.0', '16.0'],
  ['"Meter",1.0', '"Foot",0.3048'],
  ['298.257223563]', '298.257223563],TOWGS84[100,0,0]'],
])('a name is not trusted when %s has become %s', async (before, after) => {
  const wkt = UTM_33_PRJ.replace(before, after);
  const crs = await crsFromText(wkt);
  expect(crs.epsg).toBeUndefined();
  expect(crs.crsProj4).toMatch(/lon_0=16|to_meter=0.3048|towgs84=100/);
});

test.each([
  ['0.9996', '0,9996'],
  ['Scale_Factor', 'Stretch'],
  ['6378137.0', '6378137,5'],
])('WKT in which %s has become %s is not guessed at', async (before, after) => {
  expect(await crsFromText(UTM_33_PRJ.replace(before, after))).toBeNull();
});

test('a vertical CRS after the horizontal one is passed over', async () => {
  const wkt = `${UTM_33_PRJ},\r\nVERTCS["EGM96_Geoid",VDATUM["EGM96_Geoid"],UNIT["Meter",1.0]]`;
  expect((await crsFromText(wkt)).epsg).toBe(32_633);
});
