import type { Opening } from '../opening.ts';
import { unknownCrsNotice } from '../sidecars/notices.ts';
import { imageId, type FileBand, type RasterFile } from '../stored-image.ts';
import { readContainer } from './boxes.ts';
import { readColours, readPalette } from './colours.ts';
import { planLevels, type Jpeg2000Settings } from './levels.ts';
import { readMainHeader } from './main-header.ts';
import { readJp2Position } from './position.ts';
import { locateTiles } from './tile-parts.ts';

/** A JP2 file or a raw codestream. Each of its tiles is a block. */
export async function readJpeg2000({ header }: Opening): Promise<RasterFile> {
  const { name } = header;
  const container = await readContainer(header);
  const main = await readMainHeader(header, container.codestreamAt);
  const levels = planLevels(main, await locateTiles(header, main), container.boxes.has('pclr'), name);
  const image = { id: imageId(header.origin), location: await header.location(), levels };
  const { width, height, interleaved: count, encoding } = levels[0]!;

  const colours = readColours(container, count, (encoding.settings as Jpeg2000Settings).hasHalvedColour);
  const palette = count === 1 ? readPalette(container) : undefined;
  // GDAL masks by the alpha of a grey or RGB image only.
  const hasAlpha =
    (count === 2 || count === 4) && colours.at(-1) === 'alpha' && encoding.number === 'uint' && encoding.bits <= 16;
  const bands = colours.map((colour, sample): FileBand => {
    const mask = hasAlpha && sample < count - 1 ? { image, sample: count - 1, noData: null } : undefined;
    return { image, sample, noData: null, mask, colour, palette, scale: 1, offset: 0 };
  });
  const { place, hasUnknownCrs } = await readJp2Position(container, header);
  return { name, grid: { ...place, width, height }, bands, notices: hasUnknownCrs ? [unknownCrsNotice(name)] : [] };
}
