import { sequence, total } from '../../util/collections.ts';
import { checkLimit } from '../limits.ts';
import type { Encoding, Level } from '../stored-image.ts';
import { unsupportedJpeg2000 } from './faults.ts';
import type { Axis, Component, MainHeader } from './main-header.ts';
import type { TileSpans } from './tile-parts.ts';

/** What the reader leaves in `Encoding.settings` for the codec. */
export type Jpeg2000Settings = Readonly<{
  mainHeader: Uint8Array;
  /** Whether the one block holds all tiles. Otherwise each block is a tile. */
  isWhole: boolean;
  halvings: number;
  /** The first three bands are brightness and two colour differences at half its resolution. */
  hasHalvedColour: boolean;
  /** The fourth band is one bit of alpha, which GDAL turns into 0 and 255. */
  hasBitAlpha: boolean;
}>;

/** OpenJPEG keeps each sample in 32 bits, in a memory of 2 GB that must also hold the file and its working space. */
const WORKING_BYTES_PER_SAMPLE = 4;
const MOST_BITS = 31;
const SMALLEST_OVERVIEW = 128;

function sampleEncoding(components: readonly Component[], name: string): Pick<Encoding, 'number' | 'bits'> {
  const signed = components.some((component) => component.signed);
  const bits = Math.max(...components.map((component) => component.bits + Number(signed && !component.signed)));
  if (components.some((component) => component.bits > MOST_BITS)) throw unsupportedJpeg2000(name, `${bits}-bit cells`);
  return { number: signed ? 'int' : 'uint', bits };
}

function checkResolutions(components: readonly Component[], name: string): Pick<Jpeg2000Settings, 'hasHalvedColour'> {
  const steps = components.map(({ colStep, rowStep }) => `${colStep}x${rowStep}`).join();
  const hasHalvedColour = /^1x1,2x2,2x2(,1x1)?$/.test(steps) && components[0]!.bits === 8;
  if (!hasHalvedColour && components.some(({ colStep, rowStep }) => colStep !== 1 || rowStep !== 1))
    throw unsupportedJpeg2000(name, 'bands of different resolutions');
  return { hasHalvedColour };
}

/** Full resolution and, unless cells are `categories`, the coarser ones that the same bytes hold. */
export function planLevels(main: MainHeader, tiles: TileSpans, categories: boolean, name: string): Level[] {
  const { axes, components } = main;
  const { hasHalvedColour } = checkResolutions(components, name);
  const hasBitAlpha = components.map(({ bits }) => bits).join() === '8,8,8,1';
  const size = ({ start, end }: Axis): number => end - start;

  const end = tiles.offsets.reduce((last, offset, tile) => Math.max(last, offset + tiles.byteCounts[tile]!), 0);
  // Where parts of tiles are mixed, each tile's span is most of the file. A small image is then better read once.
  const isMixed = total(tiles.byteCounts) > 2 * (end - main.end);
  const isSmall = size(axes[0]) * size(axes[1]) * components.length <= 2 ** 26;
  const isOffLattice = axes.some(({ start, tileStart, tiles: count }) => count > 1 && start !== tileStart);
  const isWhole = main.bindsTiles || isOffLattice || (isMixed && isSmall);
  const spans = isWhole ? { offsets: Float64Array.of(main.end), byteCounts: Float64Array.of(end - main.end) } : tiles;
  const blockSize = (axis: Axis): number => (isWhole || axis.tiles === 1 ? size(axis) : axis.tileSize);

  const samples = blockSize(axes[0]) * blockSize(axes[1]) * components.length;
  const mend = 'If it is not damaged, its tiles are too large: rewrite it with gdal_translate -of COG.';
  checkLimit(name, 'bytes in one block', samples * WORKING_BYTES_PER_SAMPLE, mend);
  for (const count of spans.byteCounts) checkLimit(name, 'bytes in one block', count, mend);

  const canHalve = (halvings: number): boolean =>
    !categories &&
    !hasHalvedColour &&
    Math.max(...axes.map(size)) / 2 ** halvings >= SMALLEST_OVERVIEW &&
    axes.every((axis) => axis.start === 0 && (blockSize(axis) === size(axis) || axis.tileSize % 2 ** halvings === 0));
  const encoding = {
    codec: 'jpeg2000',
    predictor: 'none',
    bigEndian: false,
    ...sampleEncoding(components, name),
  } as const;
  return sequence(main.halvings + 1)
    .filter((halvings) => halvings === 0 || canHalve(halvings))
    .map((halvings) => {
      const shrink = (cells: number): number => Math.ceil(cells / 2 ** halvings);
      const settings: Jpeg2000Settings = { mainHeader: main.bytes, isWhole, halvings, hasHalvedColour, hasBitAlpha };
      return {
        width: shrink(size(axes[0])),
        height: shrink(size(axes[1])),
        blockWidth: shrink(blockSize(axes[0])),
        blockHeight: shrink(blockSize(axes[1])),
        interleaved: components.length,
        encoding: { ...encoding, settings },
        ...spans,
      };
    });
}
