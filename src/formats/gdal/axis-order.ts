import { withGdal } from './session.ts';

/** Whether EPSG gives a CRS's northing before its easting. */
export function listsNorthFirst(epsg: number): Promise<boolean> {
  return withGdal((gdal) => {
    const dataset = gdal.open(
      `<VRTDataset rasterXSize="1" rasterYSize="1"><SRS>EPSG:${epsg}</SRS><VRTRasterBand/></VRTDataset>`,
    );
    const report = gdal.info(dataset, []);
    gdal.call('GDALClose', dataset);
    return report.includes('Data axis to CRS axis mapping: 2,1');
  });
}
