// GDAL is a 40 MB download, so what is plainly no raster is refused without it.

import { sourceError } from '../../util/errors.ts';
import type { Opening } from '../opening.ts';

const CHOOSE = 'Choose a raster file instead.';
const UNPACK = 'Unpack it first.';

/** By their first bytes, read as Latin-1. */
const OTHER_FILES: readonly (readonly [start: RegExp, cause: string])[] = [
  [/^%PDF-/, 'is a PDF, not a raster. If it is a map, convert it with gdal_translate -of COG.'],
  [/^PK(\x03\x04|\x05\x06)/, 'is a zip archive, not a raster. Name a file in it, as in gdal://vsizip/a.zip/b.tif.'],
  [/^\x1f\x8b\x08/, `is a gzip file, not a raster. ${UNPACK}`],
  [/^(7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|.{257}ustar)/s, `is an archive, not a raster. ${UNPACK}`],
  [/^\0\0\x27\x0a\0{20}/, 'is a shapefile, which holds vectors, not a raster. Choose a raster file instead.'],
  [/^PAR1/, `is a Parquet table, not a raster. ${CHOOSE}`],
  [/^(\x7fELF|\xd0\xcf\x11\xe0|....ftyp|\x1aE\xdf\xa3|OggS\0)/s, `is a program, document or recording. ${CHOOSE}`],
  [/^\x0e\x03\x13\x01/, 'is an HDF4 file, which Tileframe cannot read. Convert it with gdal_translate -of COG.'],
  [/^(II[*+]?|MM(\0[*+]?)?)$/, 'is cut short: it ends inside its TIFF signature. Copy or download it again.'],
];

/** Rasters that are archives or text, or have no header, and so are told by their names. */
const RASTER_NAMES =
  /\.(kmz|tpkx|sg-grd-z|hfz|rda|(gpkg|hgt)\.zip|(hgt|hf2|xyz)\.gz|hgt|xyz|dem|gxf|mem|isg|kap|lbl|ers|til|prf|gen|ddf|dt[012]|ace2)$/i;

/** Rasters that start with text. */
const TEXT_RASTER_START =
  /^(DSAA|NITF|NSIF|PCIDSK|P[56]\s|(UHL|VOL|HDR)1|PRODUCT=|NDF_REV|BEGIN_USGS|\s*(north|south|east|west|rows|cols):|\[(general|ilwis)\])|<(VRTDataset|MRF_META|Dimap_Doc|Product_Observational)|(PDS|ODL)_VERSION_ID|IsisCube|LBLSIZE|DatasetHeader|\/\* XPM|^@.*,\s*GRID|"zarr_format"/im;

const SHORTEST_RASTER_BYTES = 16;

function isText(start: string): boolean {
  return /^(\xff\xfe|\xfe\xff)([\t-~]\0|\0[\t-~]){4}/.test(start) || !/[\0-\x08\x0e-\x19\x1c-\x1f]/.test(start);
}

/** Bare cells may look like anything. What shows them to be a raster is the header beside them. */
async function hasHeaderFile({ siblings }: Opening): Promise<boolean> {
  const { ownName } = siblings;
  if (ownName === '' || /\.(hdr|txt|csv|json|geojson|xml|prj|md|sql|tiff?|..w)$/i.test(ownName)) return false;
  const stem = ownName.replace(/\.[^.]*$/, '');
  const names = siblings.isRemote ? [`${stem}.hdr`] : [`${stem}.hdr`, `${ownName}.hdr`, `${stem}.rdc`, `${stem}.sgrd`];
  for (const name of names) if (await siblings.open(name)) return true;
  return false;
}

export async function refuseIfNotRaster(opening: Opening): Promise<void> {
  const { header, siblings } = opening;
  if (RASTER_NAMES.test(siblings.ownName)) return;
  const start = String.fromCharCode(...(await header.read({ offset: 0, length: 4096 })));
  const cause = OTHER_FILES.find(([pattern]) => pattern.test(start))?.[1];
  if (cause) throw sourceError(header.name, cause);

  // No format leaves so much of its start blank, but an unfinished download does.
  const isBlank = /^\0{4096}/.test(start) && /\.(tiff?|png|jpe?g|jp2|nc)$/i.test(siblings.ownName);
  if (isBlank) throw sourceError(header.name, 'starts with nothing but zeros. Copy or download it again.');
  if (start.length >= SHORTEST_RASTER_BYTES && (!isText(start) || TEXT_RASTER_START.test(start))) return;
  if (await hasHeaderFile(opening)) return;
  if (!isText(start)) throw sourceError(header.name, 'is too short to be a raster. Copy or download it again.');
  if (/\.(hdr|rdc|sgrd)$/i.test(siblings.ownName))
    throw sourceError(header.name, 'is only the header of a raster. Open the data file beside it.');
  throw sourceError(header.name, 'is text, not a raster. If it is a table, read it with read_csv.');
}
