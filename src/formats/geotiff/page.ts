// The first page of a TIFF: its image and its mask, each with overviews. An `.ovr` or `.msk` file is read the same way.

import type { HeaderReader } from '../../io/header-reader.ts';
import { sourceError } from '../../util/errors.ts';
import { formatCount } from '../../util/format.ts';
import { imageId, type Level, type StoredImage } from '../stored-image.ts';
import { readDirectories, Tag, type Directory } from './directories.ts';
import { UnsupportedTiff } from './encoding.ts';
import { damagedHeader, readLevel } from './level.ts';

export type Layer = Readonly<{ image: StoredImage; samples: number }>;

export type Page = Layer & Readonly<{ directory: Directory; mask?: Layer }>;

/** Bits of NewSubfileType. */
const OVERVIEW = 1;
const MASK = 4;

function roleOf(directory: Directory): number {
  return directory.number(Tag.NewSubfileType, 0) & (OVERVIEW | MASK);
}

function samplesOf(directory: Directory): number {
  return directory.number(Tag.SamplesPerPixel, 1);
}

/** An overview that cannot be read is left out: only previews would have used it. */
function readLevels(full: Directory, overviews: readonly Directory[], name: string): Level[] {
  const first = readLevel(full, name);
  const rest = overviews.flatMap((directory) => {
    try {
      return samplesOf(directory) === samplesOf(full) ? [readLevel(directory, name)] : [];
    } catch {
      return [];
    }
  });
  return [first, ...rest.filter(({ width }) => width < first.width).sort((a, b) => b.width - a.width)];
}

/** Checks that would cost a remote file a request. There, the same faults show when their block is read. */
async function checkBlocks(header: HeaderReader, { offsets, byteCounts, encoding }: Level): Promise<void> {
  const end = byteCounts.reduce((most, count, at) => (count ? Math.max(most, offsets[at]! + count) : most), 0);
  if (end === 0) return;
  if ((await header.read({ offset: end - 1, length: 1 })).length === 0) {
    const cause = `it ends before byte ${formatCount(end)}, where a block does`;
    throw sourceError(header.name, `is cut short: ${cause}. Copy or download it again.`);
  }
  if (encoding.codec !== 'lzw') return;
  // libtiff's own test for the codes of before TIFF 5, which run from the lowest bit.
  const [first, second = 0] = await header.read({ offset: offsets[byteCounts.findIndex(Boolean)]!, length: 2 });
  if (first === 0 && second & 1) throw new UnsupportedTiff(header.name, 'uses old-style LZW compression', true);
}

export async function readPage(header: HeaderReader): Promise<Page> {
  const { name } = header;
  const [directory, ...later] = await readDirectories(header);
  if (!directory) throw damagedHeader(name, 'it has no image');
  // A further full-size image starts a new page, with overviews and masks of its own.
  const nextPage = later.findIndex((other) => roleOf(other) === 0);
  const withRole = (role: number): Directory[] =>
    later.slice(0, nextPage < 0 ? undefined : nextPage).filter((other) => roleOf(other) === role);

  const location = await header.location();
  const image = { id: imageId(header.origin), location, levels: readLevels(directory, withRole(OVERVIEW), name) };
  const { width, height } = image.levels[0]!;
  if (['disk', 'blob', 'bytes'].includes(location.kind)) await checkBlocks(header, image.levels[0]!);

  // In an .ovr, the first image is itself an overview, and so is its mask.
  const maskDirectory = withRole(MASK | roleOf(directory)).find(
    (other) => other.number(Tag.ImageWidth, 0) === width && other.number(Tag.ImageLength, 0) === height,
  );
  const mask = maskDirectory && {
    image: { id: `${image.id} mask`, location, levels: readLevels(maskDirectory, withRole(MASK | OVERVIEW), name) },
    samples: samplesOf(maskDirectory),
  };
  return { directory, image, samples: samplesOf(directory), mask };
}
