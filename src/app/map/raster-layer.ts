// The result's cells on the map. MapLibre asks for tiles by URL, and the engine's thread draws them.

import { addProtocol, type Map as MapLibre, type RasterTileSource } from 'maplibre-gl';
import { request } from '../state/backend.ts';
import { getState, setState, type State } from '../state/store.ts';
import { CURTAIN } from './basemap.ts';
import { FIRST_OUTLINE_LAYER } from './outline-layers.ts';

const ID = 'cells';
const PROTOCOL = 'tileframe';

addProtocol(PROTOCOL, async ({ url }, { signal }) => {
  const [z, x, y, key] = url.split('/').slice(3);
  const layer = decodeURIComponent(key!);
  const address = { z: Number(z), x: Number(x), y: Number(y) };
  const outcome = await request(signal, (workspace, ticket) => workspace.mapTile(ticket, layer, address));
  signal.throwIfAborted();
  if (!outcome.problem)
    return { data: await createImageBitmap(new ImageData(outcome.value.pixels, outcome.value.width)) };
  if (outcome.problem.kind !== 'cancelled' && getState().layer?.key === layer)
    setState({ mapProblem: outcome.problem.message });
  return { data: await createImageBitmap(new ImageData(1, 1)) };
});

export function showLayer(map: MapLibre, { layer, style }: State): void {
  map.setLayoutProperty(CURTAIN, 'visibility', layer?.onEarth === false ? 'visible' : 'none');
  const source = map.getSource<RasterTileSource>(ID);
  if (!layer?.bounds) {
    if (source) map.removeLayer(ID).removeSource(ID);
    return;
  }
  const tiles = [`${PROTOCOL}://layer/{z}/{x}/{y}/${encodeURIComponent(layer.key)}`];
  if (!source) {
    // A tile has 512 pixels, so on a dense screen it covers half as much.
    map.addSource(ID, { type: 'raster', tiles, tileSize: devicePixelRatio > 1.4 ? 256 : 512, maxzoom: 24 });
    map.addLayer({ id: ID, type: 'raster', source: ID, paint: { 'raster-fade-duration': 0 } }, FIRST_OUTLINE_LAYER);
  } else if (source.serialize().tiles?.[0] !== tiles[0]) source.setTiles(tiles);
  map.setPaintProperty(ID, 'raster-opacity', style?.opacity ?? 1);
}
