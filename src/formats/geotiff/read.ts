import { sequence } from '../../util/collections.ts';
import { noDataOfTag } from '../no-data.ts';
import {
  imageId,
  sampleTypeOf,
  type FileBand,
  type Level,
  type RasterFile,
  type StoredBand,
  type StoredImage,
} from '../stored-image.ts';
import type { Opening } from '../opening.ts';
import { readDirectories, Tag, type Directory } from './directories.ts';
import { damagedHeader, readLevel } from './level.ts';
import { readBandRoles } from './metadata.ts';
import { readPosition } from './position.ts';

/** Bits of NewSubfileType. */
const OVERVIEW = 1;
const MASK = 4;
const RGB = 2;
const ALPHA_SAMPLES = [1, 2];

function roleOf(directory: Directory): number {
  return directory.number(Tag.NewSubfileType, 0) & (OVERVIEW | MASK);
}

/** An overview that cannot be read is left out: only previews would have used it. */
function readLevels(full: Directory, overviews: readonly Directory[], name: string): Level[] {
  const samples = (directory: Directory): number => directory.number(Tag.SamplesPerPixel, 1);
  const first = readLevel(full, name);
  const rest = overviews.flatMap((directory) => {
    try {
      return samples(directory) === samples(full) ? [readLevel(directory, name)] : [];
    } catch {
      return [];
    }
  });
  return [first, ...rest.filter(({ width }) => width < first.width).sort((a, b) => b.width - a.width)];
}

function bandColours(directory: Directory, count: number): FileBand['colour'][] {
  const extras = Array.from(directory.numbers(Tag.ExtraSamples));
  const rgb = [RGB, 6].includes(directory.number(Tag.Photometric, 1)) ? (['red', 'green', 'blue'] as const) : [];
  return sequence(count).map((sample) =>
    ALPHA_SAMPLES.includes(extras[sample - (count - extras.length)] ?? 0) ? 'alpha' : rgb[sample],
  );
}

export async function readGeoTiff({ header }: Opening): Promise<RasterFile> {
  const { name } = header;
  const [main, ...later] = await readDirectories(header);
  if (!main) throw damagedHeader(name, 'it has no image');
  // A further full-size image starts a new page, with overviews and masks of its own.
  const nextPage = later.findIndex((directory) => roleOf(directory) === 0);
  const withRole = (role: number): Directory[] =>
    later.slice(0, nextPage < 0 ? undefined : nextPage).filter((d) => roleOf(d) === role);

  const location = await header.location();
  const image: StoredImage = {
    id: imageId(header.origin),
    location,
    levels: readLevels(main, withRole(OVERVIEW), name),
  };
  const { width, height, encoding } = image.levels[0]!;
  const count = main.number(Tag.SamplesPerPixel, 1);
  const colours = bandColours(main, count);
  const noData = noDataOfTag(main.text(Tag.GdalNoData), sampleTypeOf(encoding));

  const maskDirectory = withRole(MASK).find(
    (d) => d.number(Tag.ImageWidth, 0) === width && d.number(Tag.ImageLength, 0) === height,
  );
  const maskImage = maskDirectory && {
    id: `${image.id} mask`,
    location,
    levels: readLevels(maskDirectory, withRole(MASK | OVERVIEW), name),
  };
  // What is valid follows GDAL: the mask, else the NoData value, else the alpha of a grey or RGB image.
  const hasAlpha =
    (count === 2 || count === 4) && colours.at(-1) === 'alpha' && encoding.number === 'uint' && encoding.bits <= 16;
  const maskOf = (sample: number): StoredBand | undefined => {
    if (maskImage)
      return {
        image: maskImage,
        sample: maskDirectory.number(Tag.SamplesPerPixel, 1) === count ? sample : 0,
        noData: null,
      };
    return hasAlpha && noData === null && sample < count - 1 ? { image, sample: count - 1, noData: null } : undefined;
  };

  const roles = readBandRoles(main.text(Tag.GdalMetadata));
  const bands = sequence(count).map((sample): FileBand => {
    const { scale = 1, offset = 0, description } = roles.get(sample) ?? {};
    const scaling = { scale: Number(scale), offset: Number(offset) };
    return {
      image,
      sample,
      noData: maskImage ? null : noData,
      mask: maskOf(sample),
      name: description,
      colour: colours[sample],
      ...scaling,
    };
  });
  const { crs, transform, notice } = await readPosition(main);
  return { name, grid: { crs, transform, width, height }, bands, notices: notice ? [`${name} ${notice}`] : [] };
}
