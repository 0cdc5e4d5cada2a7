import type { Feature, FeatureCollection, Polygon } from 'geojson';
import { footprint } from '../geo/footprint.ts';
import type { Grid } from '../geo/grid.ts';
import { windowKey, type PixelWindow } from '../geo/window.ts';
import type { Sheet } from './sheets.ts';

export type Outlines = FeatureCollection<Polygon>;

/** Beyond this many, tiles are too small to see, and scenes are outlined instead. */
const MOST_OUTLINES = 25_000;
const DIGITS = 1e7;

function outline(grid: Grid, window: PixelWindow): Feature<Polygon>[] {
  const ring = footprint(grid, window)?.map((point) => point.map((degrees) => Math.round(degrees * DIGITS) / DIGITS));
  return ring ? [{ type: 'Feature', properties: {}, geometry: { type: 'Polygon', coordinates: [ring] } }] : [];
}

/** Each distinct tile once, however many dates share it. */
export async function outlineTiles(sheets: readonly Sheet[], checkpoint: () => Promise<void>): Promise<Outlines> {
  const tiles = new Map<string, readonly [Grid, PixelWindow]>();
  const scenes = new Map<string, readonly [Grid, PixelWindow]>();
  for (const { rows, channels, place } of sheets) {
    const { grid, window } = channels[0]!;
    scenes.set(place, [grid, window]);
    for (const row of rows) tiles.set(`${place} ${windowKey(row.tiles[0]!.window)}`, [grid, row.tiles[0]!.window]);
  }
  const features: Feature<Polygon>[] = [];
  for (const [grid, window] of (tiles.size <= MOST_OUTLINES ? tiles : scenes).values()) {
    features.push(...outline(grid, window));
    await checkpoint();
  }
  return { type: 'FeatureCollection', features };
}

export function outlineRow(sheets: readonly Sheet[], wanted: number): Outlines {
  const features = sheets.flatMap(({ rows, channels }) =>
    rows.filter(({ row }) => row === wanted).flatMap(({ tiles }) => outline(channels[0]!.grid, tiles[0]!.window)),
  );
  return { type: 'FeatureCollection', features };
}
