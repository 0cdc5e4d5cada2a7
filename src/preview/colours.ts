import { local, type Cells } from '../raster/cells.ts';
import type { View } from '../raster/view.ts';
import type { Render } from './render.ts';

export type Range = readonly [low: number, high: number];

/** A range for each channel. One channel goes through the palette; three are red, green and blue. */
export type Look = Readonly<{ ranges: readonly Range[]; palette?: Uint32Array }>;

/** RGBA, row by row. NoData is clear. */
export type Picture = Readonly<{ width: number; height: number; pixels: Uint8ClampedArray<ArrayBuffer> }>;

function toByte(cells: Cells, [low, high]: Range): Cells {
  const scaled = local('multiply', local('subtract', cells, low), 256 / (high - low || 1));
  return local('roundDown', local('least', local('greatest', scaled, 0), 255));
}

/** Palette indexes, or packed colours. Colouring is band math like any other, so it runs in the same kernels. */
export function colourCells(channels: readonly Cells[], { ranges }: Look): Cells {
  return channels
    .map((cells, index) => toByte(cells, ranges[index]!))
    .reduceRight((higher, byte) => local('add', byte, local('multiply', higher, 256)));
}

export async function paint(colours: Cells, view: View, { palette }: Look, render: Render): Promise<Picture> {
  return { width: view.width, height: view.height, pixels: await render(colours, view, { name: 'pixels', palette }) };
}
