// What GDAL says about an open raster. Numbers come from its functions where gdalinfo would round them.

import type { Affine } from '../../geo/affine.ts';
import { sourceError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import { fitNoData } from '../no-data.ts';
import { sampleBytes, type FileBand, type SampleType } from '../stored-image.ts';
import type { GdalLibrary } from './library.ts';

type BandReport = {
  band: number;
  type: string;
  description?: string;
  colorInterpretation?: string;
  noDataValue?: unknown;
  scale?: number;
  mask?: { flags: string[] };
  colorTable?: { entries: number[][] };
};

type Report = {
  driverShortName: string;
  size: [number, number];
  coordinateSystem?: { proj4?: string };
  gcps?: unknown;
  bands: BandReport[];
};

export type BandDescription = Omit<FileBand, 'image' | 'sample' | 'mask'> &
  Readonly<{
    /** From 1, as GDAL counts. */
    number: number;
    type: SampleType;
    /** The band whose mask this one has, if NoData does not say it all. */
    maskOf?: number;
  }>;

export type Description = Readonly<{
  driver: string;
  width: number;
  height: number;
  transform?: Affine;
  wkt: string;
  projString?: string;
  hasControlPoints: boolean;
  bands: readonly BandDescription[];
}>;

const TYPES: Readonly<Record<string, SampleType>> = {
  Byte: 'uint8',
  Int8: 'int8',
  UInt16: 'uint16',
  Int16: 'int16',
  UInt32: 'uint32',
  Int32: 'int32',
  UInt64: 'float64',
  Int64: 'float64',
  Float32: 'float32',
  Float64: 'float64',
};

const COLOURS = ['red', 'green', 'blue', 'alpha'] as const;

function readTransform(gdal: GdalLibrary, dataset: number): Affine | undefined {
  return gdal.scoped(() => {
    const terms = gdal.allocate(new Float64Array(6));
    if (gdal.call('GDALGetGeoTransform', dataset, terms) !== 0) return undefined;
    // Adding zero turns the -0 of an unrotated ENVI grid into 0.
    const [c, a, b, f, d, e] = gdal.doublesAt(terms, 6).map((term) => term + 0);
    return [a!, b!, c!, d!, e!, f!];
  });
}

/** The plain report gives them to 15 digits, and the JSON one only to 15 decimal places. */
function readScalings(gdal: GdalLibrary, dataset: number): { scale: number; offset: number }[] {
  const report = gdal.info(dataset, ['-nomd', '-noct', '-norat', '-nofl', '-nogcp']);
  return report
    .split(/^Band \d+ Block=/m)
    .slice(1)
    .map((band) => {
      const [, offset = 0, scale = 1] = /^ {2}Offset: (\S+), +Scale:(\S+)$/m.exec(band) ?? [];
      return { scale: Number(scale), offset: Number(offset) };
    });
}

function refuseWithoutBands(gdal: GdalLibrary, dataset: number, name: string): never {
  const holdsSeveral = gdal.text('GDALGetMetadataItem', dataset, 'SUBDATASET_1_NAME', 'SUBDATASETS') !== '';
  const several = 'holds several rasters. Write each to a file of its own with gdal_translate -sds -of COG.';
  throw sourceError(name, holdsSeveral ? several : 'has no bands. Choose a raster file instead.');
}

export function describe(gdal: GdalLibrary, dataset: number, name: string): Description {
  const count = gdal.call('GDALGetRasterCount', dataset);
  if (count === 0) refuseWithoutBands(gdal, dataset, name);
  checkLimit(name, 'bands', count);
  const json = gdal.info(dataset, ['-json', '-proj4', '-nomd', '-norat']);
  // GDAL prints numbers that JSON lacks without quotes.
  const report = JSON.parse(
    json.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (text) => (text[0] === '"' ? text : '0')),
  ) as Report;
  const scalings = report.bands.some(({ scale }) => scale !== undefined) ? readScalings(gdal, dataset) : [];
  const sharedMask = report.bands.find(({ mask }) => mask?.flags.includes('PER_DATASET'))?.band;

  const bands = report.bands.map((band, index): BandDescription => {
    const type = TYPES[band.type];
    if (!type) throw sourceError(name, 'has complex cells. Write their amplitude or parts with gdal_translate.');
    // The report names a mask only where it is more than the band's NoData.
    const maskOf = band.mask && (band.mask.flags.includes('PER_DATASET') ? sharedMask : band.band);
    const handle = gdal.call('GDALGetRasterBand', dataset, band.band);
    const hasNoData = band.noDataValue !== undefined && maskOf === undefined;
    return {
      number: band.band,
      type,
      maskOf,
      noData: hasNoData ? fitNoData(gdal.call('GDALGetRasterNoDataValue', handle, 0), type) : null,
      name: band.description || undefined,
      colour: COLOURS.find((colour) => colour === band.colorInterpretation?.toLowerCase()),
      palette: band.colorTable && Uint8Array.from(band.colorTable.entries.flat()),
      ...(scalings[index] ?? { scale: 1, offset: 0 }),
    };
  });
  return {
    driver: report.driverShortName,
    width: report.size[0],
    height: report.size[1],
    transform: readTransform(gdal, dataset),
    wkt: gdal.text('GDALGetProjectionRef', dataset),
    projString: report.coordinateSystem?.proj4,
    hasControlPoints: report.gcps !== undefined,
    bands,
  };
}

export function cellBytes({ width, height, bands }: Description): number {
  return width * height * bands.reduce((sum, { type }) => sum + sampleBytes(type), 0);
}
