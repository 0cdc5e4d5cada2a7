// The offline basemap: Natural Earth's 1:50m countries, from world-atlas, as GeoJSON.

import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { FeatureCollection, MultiPolygon, Polygon, Position } from 'geojson';
import { feature } from 'topojson-client';
import { projectPath } from './paths.ts';

/** world-atlas is spherical, so its rings jump at the antimeridian. A flat map needs them to run on past it. */
function flatten(ring: readonly Position[]): Position[] {
  let previous = ring[0]![0]!;
  const points = ring.map(([longitude, latitude]) => {
    previous = longitude! - 360 * Math.round((longitude! - previous) / 360);
    return [Number(previous.toFixed(3)), Number(latitude!.toFixed(3))];
  });
  const first = points[0]!;
  const circlesPole = Math.abs(previous - first[0]!) > 180;
  return circlesPole ? [...points, [previous, -90], [first[0]!, -90], first] : points;
}

export function buildBasemap(): void {
  const atlas = createRequire(import.meta.url)('world-atlas/countries-50m.json') as Parameters<typeof feature>[0];
  const countries = feature(atlas, atlas.objects['countries']!) as FeatureCollection<Polygon | MultiPolygon>;
  const features = countries.features.map(({ geometry }) => {
    const polygons = geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates;
    // Antarctica's outer ring is the pole itself, and its coast is the second.
    const coordinates = polygons.map((rings) =>
      rings.filter((ring) => ring.some(([, latitude]) => latitude! > -89.9)).map(flatten),
    );
    return { type: 'Feature', properties: {}, geometry: { type: 'MultiPolygon', coordinates } };
  });
  writeFileSync(projectPath('src/generated/basemap.json'), JSON.stringify({ type: 'FeatureCollection', features }));
}
