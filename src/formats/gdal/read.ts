import { createCheckpoint } from '../../util/async.ts';
import { groupBy } from '../../util/collections.ts';
import { messageOf, sourceError, TileframeError } from '../../util/errors.ts';
import { checkLimit } from '../limits.ts';
import type { Opening } from '../opening.ts';
import type { FileBand, RasterFile, SampleType, StoredImage } from '../stored-image.ts';
import { Companions } from './companions.ts';
import { cellBytes, describe, type Description } from './describe.ts';
import { GdalError, type GdalLibrary } from './library.ts';
import { refuseIfNotRaster } from './not-raster.ts';
import { readPlanes, type Step } from './planes.ts';
import { placeRaster } from './position.ts';
import { withGdal } from './session.ts';

/** Thrown when a file that GDAL wanted has arrived, so that all it has said so far may be wrong. */
class CompanionArrived extends Error {}

/** These make up zeros for cells past the end of a file, and say nothing. */
const PADDING_DRIVERS = ['HFA', 'PCIDSK'];

type Reading = Readonly<{ gdal: GdalLibrary; companions: Companions; name: string; step: Step }>;

/** GDAL takes a short ENVI file to be sparse, and would make up zeros for the rest. */
function checkEnviLength({ gdal, companions, name }: Reading, dataset: number, raster: Description): void {
  const field = (key: string): number => Number(gdal.text('GDALGetMetadataItem', dataset, key, 'ENVI'));
  if (!field('file_compression') && companions.ownLength < field('header_offset') + cellBytes(raster))
    throw sourceError(name, 'is cut short: it has fewer cells than its .hdr file says. Copy or download it again.');
}

async function readBands({ gdal, name, step }: Reading, dataset: number, raster: Description): Promise<FileBand[]> {
  const { width, height } = raster;
  const read = (sources: string[], type: SampleType): Promise<StoredImage> =>
    readPlanes(gdal, dataset, sources, { name, width, height, type }, step);
  const masked = [...new Set(raster.bands.flatMap(({ maskOf }) => maskOf ?? []))];
  const maskSources = masked.map((number) => `mask,${number}`);
  const masks = masked.length > 0 ? await read(maskSources, 'uint8') : undefined;

  const bands: FileBand[] = [];
  for (const [type, alike] of groupBy(raster.bands, (band) => band.type)) {
    const sources = alike.map(({ number }) => String(number));
    const image = await read(sources, type);
    alike.forEach(({ number, type: _type, maskOf, ...told }, sample) => {
      const mask = masks && maskOf ? { image: masks, sample: masked.indexOf(maskOf), noData: null } : undefined;
      bands[number - 1] = { ...told, image, sample, mask };
    });
  }
  return bands;
}

async function readInFolder(reading: Reading, folder: string): Promise<RasterFile> {
  const { gdal, companions, name, step } = reading;
  let dataset = 0;
  try {
    await step(() => (dataset = gdal.open(folder + companions.ownName)));
    const raster = await step(() => describe(gdal, dataset, name));
    checkLimit(name, 'bytes of cells to decode at once', cellBytes(raster));
    if (raster.driver === 'ENVI') checkEnviLength(reading, dataset, raster);
    companions.overrun.clear();
    const bands = await readBands(reading, dataset, raster);
    const [short] = PADDING_DRIVERS.includes(raster.driver) ? companions.overrun : [];
    if (short) throw sourceError(name, `is cut short: ${short} ends before its cells do. Copy or download it again.`);
    gdal.call('GDALClose', dataset);
    return { name, bands, ...(await placeRaster(raster, name)) };
  } catch (error) {
    // After any other failure this copy of GDAL is dropped, and may not be fit to close anything.
    if (error instanceof CompanionArrived && dataset) gdal.call('GDALClose', dataset);
    throw error;
  }
}

function stepsWith(companions: Companions, signal: AbortSignal): Step {
  const checkpoint = createCheckpoint(signal);
  return async (work) => {
    await checkpoint();
    let result;
    try {
      result = work();
    } catch (error) {
      throw error instanceof GdalError && (await companions.fetchMissed(true)) ? new CompanionArrived() : error;
    }
    if (await companions.fetchMissed(false)) throw new CompanionArrived();
    return result;
  };
}

function explain(error: unknown, name: string): TileframeError {
  if (error instanceof TileframeError) return error;
  if (!(error instanceof GdalError)) {
    const cause = error instanceof Error ? messageOf(error) : 'an exception';
    return sourceError(
      name,
      `made GDAL crash (${cause}). It is damaged or too large; convert it with gdal_translate -of COG.`,
    );
  }
  const reason = error.message
    .replace(/\/given\d+\//g, '')
    .replace(/\s+/g, ' ')
    .slice(0, 300);
  if (reason.includes('not recognized as a supported file format'))
    return sourceError(
      name,
      'is not a raster in a format that Tileframe reads. If it has a header file, such as a .hdr, add that too.',
    );
  return sourceError(
    name,
    `cannot be read (${reason}). Check that it is whole, and that the files it needs are in its folder.`,
  );
}

/** Any format that gdal3.js reads. The file is fetched and decoded in full as it opens. */
export async function readWithGdal(opening: Opening): Promise<RasterFile> {
  const { name, signal } = opening.header;
  await refuseIfNotRaster(opening);
  const companions = await Companions.load(opening);
  return withGdal(async (gdal) => {
    const reading = { gdal, companions, name, step: stepsWith(companions, signal) };
    for (;;) {
      try {
        return await companions.lend(gdal.files, (folder) => readInFolder(reading, folder));
      } catch (error) {
        signal.throwIfAborted();
        if (!(error instanceof CompanionArrived)) throw explain(error, name);
      }
    }
  });
}
