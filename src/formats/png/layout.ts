/** What a PNG's header says about its pixels. The reader leaves it in `Encoding.settings` for the codec. */
export type PngLayout = Readonly<{
  width: number;
  height: number;
  bits: number;
  channels: number;
  interlaced: boolean;
  /** The one RGB colour that is transparent. The codec then adds a fourth sample, which is zero for that colour. */
  hiddenColour?: readonly number[];
}>;

/** Pixels stored together: every `colStep`th from `col`, in every `rowStep`th row from `row`. */
export type Pass = Readonly<{
  col: number;
  row: number;
  colStep: number;
  rowStep: number;
  cols: number;
  rows: number;
  /** Without the byte that names the row's filter. */
  rowBytes: number;
}>;

type Lattice = readonly [col: number, row: number, colStep: number, rowStep: number];

const EVERY_PIXEL: readonly Lattice[] = [[0, 0, 1, 1]];
const ADAM7: readonly Lattice[] = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

export function passesOf({ width, height, bits, channels, interlaced }: PngLayout): Pass[] {
  return (interlaced ? ADAM7 : EVERY_PIXEL)
    .map(([col, row, colStep, rowStep]) => {
      const [cols, rows] = [Math.ceil((width - col) / colStep), Math.ceil((height - row) / rowStep)];
      return { col, row, colStep, rowStep, cols, rows, rowBytes: Math.ceil((cols * channels * bits) / 8) };
    })
    .filter(({ cols, rows }) => cols > 0 && rows > 0);
}

export function inflatedBytes(layout: PngLayout): number {
  return passesOf(layout).reduce((sum, { rows, rowBytes }) => sum + rows * (rowBytes + 1), 0);
}

export function samplesPerPixel({ channels, hiddenColour }: PngLayout): number {
  return channels + (hiddenColour ? 1 : 0);
}
