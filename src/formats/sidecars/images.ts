// Sidecars that are TIFFs themselves: masks and overviews.

import type { HeaderReader } from '../../io/header-reader.ts';
import { getOrCreate } from '../../util/collections.ts';
import { TileframeError } from '../../util/errors.ts';
import { Tag } from '../geotiff/directories.ts';
import { readPage, type Layer, type Page } from '../geotiff/page.ts';
import type { Opening } from '../opening.ts';
import { sampleTypeOf, type FileBand, type RasterFile, type StoredBand, type StoredImage } from '../stored-image.ts';
import { damagedSidecar, openSidecar, startOf } from './find.ts';

const PER_DATASET = 2;

async function readTiff(sidecar: HeaderReader): Promise<Page> {
  if (!/^(II|MM)/.test(await startOf(sidecar))) throw damagedSidecar(sidecar.name, 'is not a TIFF');
  return readPage(sidecar);
}

/** An alpha band, unlike a mask, gives way to a NoData value and to a `.msk`. */
export function hasOwnMask({ mask, image }: FileBand): boolean {
  return mask !== undefined && mask.image !== image;
}

/** `overviews` must be smaller than the image, and is passed over if not. */
function withLevels(image: StoredImage, overviews: StoredImage | undefined): StoredImage {
  if (!overviews || image.levels.length > 1) return image;
  const levels = overviews.levels
    .filter(({ width }) => width < image.levels[0]!.width)
    .map((level) => ({ ...level, location: overviews.location }));
  return { ...image, id: `${image.id} ${overviews.id}`, levels: [...image.levels, ...levels] };
}

/** Only previews use overviews, so one that cannot be used is left out with a notice. */
async function readOverviews(
  opening: Opening,
  name: string,
  { image, samples }: Layer,
  notices: string[],
): Promise<Page | undefined> {
  try {
    const sidecar = await openSidecar(opening, name);
    if (!sidecar) return undefined;
    const page = await readTiff(sidecar);
    const [full, reduced] = [image.levels[0]!, page.image.levels[0]!];
    const sameShape =
      Math.abs((full.height * reduced.width) / full.width - reduced.height) <= 1 + full.height / full.width;
    const sameType = sampleTypeOf(full.encoding) === sampleTypeOf(reduced.encoding);
    if (page.samples === samples && sameShape && sameType) return page;
    notices.push(`${sidecar.name} does not match its raster, so it is not used. Build it again with gdaladdo -ro.`);
  } catch (error) {
    if (!(error instanceof TileframeError) || error.kind !== 'source') throw error;
    notices.push(`${error.message} Until then, the map is drawn without these overviews.`);
  }
  return undefined;
}

export async function withOverviewFile(file: RasterFile, opening: Opening): Promise<RasterFile> {
  const image = file.bands[0]?.image;
  if (image?.levels.length !== 1 || opening.variable || file.bands.some((band) => band.image !== image)) return file;
  const notices = [...file.notices];
  const page = await readOverviews(
    opening,
    `${opening.siblings.ownName}.ovr`,
    { image, samples: file.bands.length },
    notices,
  );
  if (!page) return { ...file, notices };
  const extended = new Map<StoredImage, StoredImage>();
  const extend = <Band extends StoredBand>(band: Band): Band => ({
    ...band,
    image: getOrCreate(extended, band.image, () =>
      withLevels(
        band.image,
        band.image === image ? page.image : band.sample < (page.mask?.samples ?? 0) ? page.mask?.image : undefined,
      ),
    ),
  });
  return { ...file, bands: file.bands.map((band) => ({ ...extend(band), mask: band.mask && extend(band.mask) })) };
}

export async function withMaskFile(file: RasterFile, opening: Opening): Promise<RasterFile> {
  const name = `${opening.siblings.ownName}.msk`;
  const sidecar = file.bands.some(hasOwnMask) ? null : await openSidecar(opening, name);
  if (!sidecar) return file;
  const page = await readTiff(sidecar);
  const { width, height } = page.image.levels[0]!;
  if (width !== file.grid.width || height !== file.grid.height)
    throw damagedSidecar(
      sidecar.name,
      `is ${width} by ${height} cells, and its raster is ${file.grid.width} by ${file.grid.height}`,
    );
  const notices = [...file.notices];
  const image = withLevels(page.image, (await readOverviews(opening, `${name}.ovr`, page, notices))?.image);
  const items = (page.directory.text(Tag.GdalMetadata) ?? '').matchAll(/name="INTERNAL_MASK_FLAGS_(\d+)">(\d+)/g);
  const flags = new Map(Array.from(items, ([, band, value]) => [Number(band) - 1, Number(value)]));
  const bands = file.bands.map((band, index): FileBand => {
    // As in GDAL, the mask holds only for the bands that it lists.
    if (!flags.has(index)) return band;
    const sample = flags.get(index)! & PER_DATASET ? 0 : index;
    if (sample >= page.samples) throw damagedSidecar(sidecar.name, `has no mask for band ${index + 1}`);
    return { ...band, noData: null, mask: { image, sample, noData: null } };
  });
  return { ...file, bands, notices };
}
