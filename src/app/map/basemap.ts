// Country outlines that ship with the site, with OpenFreeMap's streets on top when that answers.

import type { LayerSpecification, Map as MapLibre, StyleSpecification } from 'maplibre-gl';
import countries from '../../generated/basemap.json?url';

const THEMES = {
  light: { water: '#d5dee4', land: '#f4f4f1', border: '#c3c8cc', online: 'positron' },
  dark: { water: '#0e141a', land: '#1b2128', border: '#343d47', online: 'dark' },
};

const PREFIX = 'basemap ';
/** Above the basemap and below everything else. It hides the Earth while a raster is shown in its own pixel space. */
export const CURTAIN = 'curtain';

function theme(): (typeof THEMES)['light'] {
  return THEMES[matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'];
}

export function offlineStyle(): StyleSpecification {
  const { water, land, border } = theme();
  return {
    version: 8,
    sources: {
      countries: {
        type: 'geojson',
        data: new URL(countries, document.baseURI).href,
        attribution: 'Natural Earth',
        maxzoom: 8,
      },
    },
    layers: [
      { id: 'water', type: 'background', paint: { 'background-color': water } },
      { id: 'land', type: 'fill', source: 'countries', paint: { 'fill-color': land } },
      { id: 'borders', type: 'line', source: 'countries', paint: { 'line-color': border, 'line-width': 0.7 } },
      { id: CURTAIN, type: 'background', paint: { 'background-color': land }, layout: { visibility: 'none' } },
    ],
  };
}

export async function addOnlineBasemap(map: MapLibre, signal: AbortSignal): Promise<void> {
  const response = await fetch(`https://tiles.openfreemap.org/styles/${theme().online}`, { signal });
  if (!response.ok) return;
  const { glyphs, sprite, sources, layers } = (await response.json()) as StyleSpecification;
  if (glyphs) map.setGlyphs(glyphs);
  if (typeof sprite === 'string') map.setSprite(sprite);
  for (const [id, source] of Object.entries(sources)) map.addSource(PREFIX + id, source);
  for (const layer of layers) {
    const source = 'source' in layer && { source: PREFIX + layer.source };
    map.addLayer({ ...layer, ...source, id: PREFIX + layer.id } as LayerSpecification, CURTAIN);
  }
}
