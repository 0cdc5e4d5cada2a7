import { expect, test } from 'vitest';
import { columnOf, rowsOf } from '../support/answers.ts';
import { geoTiff } from '../support/scenes.ts';

/** The grid of the Sentinel-2 scene in RasterFrames' manual. */
const scene = { width: 1830, height: 1830, geoTransform: [699_960, 60, 0, 4_300_020, 0, -60] };
const files = { 'scene.tif': geoTiff({ ...scene, bands: [new Uint8Array(1830 * 1830)] }, ['-co', 'SPARSE_OK=YES']) };

const indexed = (partitions: unknown) => `read_raster('scene.tif', spatial_index_partitions => ${String(partitions)})`;

test("spatial_index is the last column, and starts as in RasterFrames' manual", async () => {
  expect((await rowsOf(`SELECT * FROM ${indexed(true)} LIMIT 5`, files)).map((row) => row.at(-1))).toEqual([
    55256634714, 55256634714, 55256634715, 55256656560, 55256722095,
  ]);
});

test('it is the rf_xz2_index of the tile, and orders the rows', async () => {
  const own = await columnOf("SELECT rf_xz2_index(proj_raster) FROM read_raster('scene.tif') ORDER BY 1", files);
  expect(await columnOf(`SELECT spatial_index FROM ${indexed(3)}`, files)).toEqual(own);
});

test('partitions are ranges of the index, of about equal size', async () => {
  const script = `SELECT spark_partition_id(), min(spatial_index), max(spatial_index), count(*) FROM ${indexed(4)} GROUP BY 1`;
  const partitions = await rowsOf(script, files);
  expect(partitions.map(([id]) => id)).toEqual([0, 1, 2, 3]);
  for (const [id, least, , size] of partitions) {
    expect(least).toBeGreaterThan(partitions[id - 1]?.[2] ?? 0);
    expect(Math.abs(size - 16)).toBeLessThan(5);
  }
});

test('without the option there is no such column', async () => {
  expect(await columnOf(`DESCRIBE ${indexed(false)}`, files)).not.toContain('spatial_index');
});
