import type { PixelWindow, Size } from '../geo/window.ts';

/** Neighbouring tiles share `overlap` columns or rows, as with gdal_retile. */
export type Tiling = Size & Readonly<{ overlap: number }>;

/** `x` and `y` count tiles from 0. */
export type PlacedTile = Readonly<{ window: PixelWindow; x: number; y: number }>;

export function tileCounts(scene: Size, tiling: Tiling): readonly [across: number, down: number] {
  const along = (side: keyof Size): number =>
    scene[side] <= tiling[side] ? 1 : 1 + Math.ceil((scene[side] - tiling[side]) / (tiling[side] - tiling.overlap));
  return [along('width'), along('height')];
}

/** Row by row. Tiles at the right and bottom edges may be smaller. */
export function* cutTiles(scene: Size, tiling: Tiling): Generator<PlacedTile> {
  const [across, down] = tileCounts(scene, tiling);
  for (let y = 0; y < down; y++) {
    const row = y === 0 ? 0 : y * (tiling.height - tiling.overlap);
    const height = Math.min(tiling.height, scene.height - row);
    for (let x = 0; x < across; x++) {
      const col = x === 0 ? 0 : x * (tiling.width - tiling.overlap);
      yield { window: { col, row, width: Math.min(tiling.width, scene.width - col), height }, x, y };
    }
  }
}
