import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import proj4 from 'proj4';
import { Gdal, type Samples } from '../gdal.ts';
import { projectPath } from '../paths.ts';
import { createCamera } from './imagery.ts';
import { CELL_METRES, createLandscape, SIZE, type Field } from './landscape.ts';

const CRS = '+proj=utm +zone=31 +datum=WGS84 +units=m';
const [WEST, NORTH] = [420_000, 5_160_000];
const SINUSOIDAL = '+proj=sinu +lon_0=0 +x_0=0 +y_0=0 +R=6371007.181 +units=m';
const MODIS_250M_CELL = '231.65635826395834';
const CLOUDINESS = { '2024-05-20': 0.22, '2024-06-24': 0.72, '2024-07-29': 0.4, '2024-09-02': 0.6 };
const COG = '-of COG -co BLOCKSIZE=256 -co COMPRESS=DEFLATE -co LEVEL=1 -co PREDICTOR=YES'.split(' ');

const README = `This sample is synthetic. scripts/sample generates it, and it shows no real place.

catalog.csv           a row for each date
DATE/red.tif          also green, blue and nir: reflectance times 10,000, 10 m, UTM zone 31N
DATE/cloud.tif        0 clear, 1 cloud, 2 shadow
nir-sinusoidal.tif    the first date's near infrared on the MODIS 250 m grid
elevation.tif         metres
fields.geojson        field outlines and their crops
`;

function save(name: string, content: Uint8Array | string): void {
  const path = projectPath('public/sample', name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

function fieldsAsGeoJson(fields: readonly Field[]): string {
  const toLonLat = proj4(CRS, 'WGS84');
  const features = fields.map(({ outline, crop }, index) => {
    const ring = [...outline, outline[0]!]
      .toReversed()
      .map(([col, row]) => toLonLat.forward([WEST + col * CELL_METRES, NORTH - row * CELL_METRES]));
    const coordinates = [ring.map((point) => point.map((degrees) => Number(degrees.toFixed(7))))];
    return {
      type: 'Feature',
      properties: { field: index + 1, crop: crop.name },
      geometry: { type: 'Polygon', coordinates },
    };
  });
  return JSON.stringify({ type: 'FeatureCollection', name: 'Synthetic fields', features });
}

export async function buildSample(): Promise<void> {
  rmSync(projectPath('public/sample'), { recursive: true, force: true });
  const gdal = await Gdal.load();
  const writeRaster = (name: string, cells: Samples, resampling = 'AVERAGE'): void => {
    const image = {
      width: SIZE,
      height: SIZE,
      bands: [cells],
      crs: 'EPSG:32631',
      geoTransform: [WEST, CELL_METRES, 0, NORTH, 0, -CELL_METRES],
    };
    const options = [...COG, '-co', `RESAMPLING=${resampling}`, '-mo', 'SOURCE=Synthetic sample'];
    save(
      name,
      gdal.encode(
        { ...image, noData: cells instanceof Uint16Array ? 0 : undefined },
        options,
        `/tmp/${name.replace('/', '-')}`,
      ),
    );
  };

  const landscape = createLandscape();
  const photograph = createCamera(landscape);
  const catalog = ['date,red,green,blue,nir,cloud'];
  for (const [date, cloudiness] of Object.entries(CLOUDINESS)) {
    const { bands, cloud } = photograph((Date.parse(date) - Date.parse('2023-12-31')) / 86_400_000, cloudiness);
    for (const [name, cells] of Object.entries(bands)) writeRaster(`${date}/${name}.tif`, cells);
    writeRaster(`${date}/cloud.tif`, cloud, 'NEAREST');
    catalog.push([date, ...[...Object.keys(bands), 'cloud'].map((name) => `${date}/${name}.tif`)].join());
  }
  const toModis = ['-t_srs', SINUSOIDAL, '-tr', MODIS_250M_CELL, MODIS_250M_CELL, '-tap', '-r', 'average'];
  save('nir-sinusoidal.tif', gdal.warp(`/tmp/${Object.keys(CLOUDINESS)[0]}-nir.tif`, '/tmp/modis.tif', toModis));
  writeRaster(
    'elevation.tif',
    landscape.elevation.map((metres) => Math.round(metres * 16) / 16),
  );
  save('fields.geojson', fieldsAsGeoJson(landscape.fields));
  save('README.txt', README);
  save('catalog.csv', `${catalog.join('\n')}\n`);
}
