import { sequence } from '../../util/collections.ts';
import { imageInMemory, type MemoryImage } from '../memory-image.ts';
import { sampleBytes, type SampleType, type StoredImage } from '../stored-image.ts';
import { removeFolder } from './companions.ts';
import { GdalError, type GdalLibrary } from './library.ts';

/** Runs one call into GDAL, between which files can be fetched and a run can be cancelled. */
export type Step = <T>(work: () => T) => Promise<T>;

const STRIP_BYTES = 16 * 2 ** 20;
const OUTPUT = '/strip/';

/** The build has no function that reads cells, so they are written as ENVI, which is bare cells. It has no int8. */
const WRITTEN_AS: Readonly<Record<SampleType, string>> = {
  uint8: 'Byte',
  int8: 'Int16',
  uint16: 'UInt16',
  int16: 'Int16',
  uint32: 'UInt32',
  int32: 'Int32',
  float32: 'Float32',
  float64: 'Float64',
};

function readStrip(
  gdal: GdalLibrary,
  dataset: number,
  type: SampleType,
  selection: readonly string[],
): Uint8Array<ArrayBuffer> {
  const format = ['-of', 'ENVI', '-co', 'INTERLEAVE=BSQ', '-ot', WRITTEN_AS[type], '-mask', 'none', '-norat'];
  // A position of no interest spares ENVI's writer those that it cannot express.
  const noPosition = ['-a_ullr', '0', '1', '1', '0', '-a_srs', 'LOCAL_CS["none"]', '-nogcp'];
  gdal.files.mkdirTree(OUTPUT);
  gdal.errors.length = 0;
  try {
    const bytes = gdal.translate(dataset, `${OUTPUT}cells`, [...format, ...noPosition, ...selection]);
    // Some drivers report a block that they cannot read, and go on with zeros.
    if (gdal.errors.length > 0) throw new GdalError(gdal.errors[0]);
    return type === 'int8' ? new Uint8Array(new Int16Array(bytes.buffer)) : bytes;
  } finally {
    removeFolder(gdal.files, OUTPUT);
  }
}

/** Decodes `sources`, each a band's number or `mask,` and one, into the planes of an image. */
export async function readPlanes(
  gdal: GdalLibrary,
  dataset: number,
  sources: readonly string[],
  image: Omit<MemoryImage, 'planes'>,
  step: Step,
): Promise<StoredImage> {
  const { width, height, type } = image;
  const rowBytes = width * sampleBytes(type);
  const stripRows = Math.max(1, Math.floor(STRIP_BYTES / rowBytes / sources.length));
  const bands = sources.flatMap((source) => ['-b', source]);
  const strips: Blob[] = [];
  for (let row = 0; row < height; row += stripRows) {
    const rows = Math.min(stripRows, height - row);
    const window = ['-srcwin', ...[0, row, width, rows].map(String)];
    const bytes = await step(() => readStrip(gdal, dataset, type, [...bands, ...window]));
    if (bytes.length !== rows * rowBytes * sources.length) throw new GdalError('it gave the wrong number of cells');
    strips.push(new Blob([bytes]));
  }
  const share = (strip: Blob, plane: number): Blob =>
    strip.slice((strip.size / sources.length) * plane, (strip.size / sources.length) * (plane + 1));
  const parts = sequence(sources.length).flatMap((plane) => strips.map((strip) => share(strip, plane)));
  return imageInMemory({ ...image, planes: sources.length }, parts);
}
