// The result's cells on the map. MapLibre asks for tiles by URL, and the engine's thread draws them.

import { addProtocol, type Map as MapLibre, type RasterTileSource } from 'maplibre-gl';
import { request } from '../state/backend.ts';
import { getState, setState, type State } from '../state/store.ts';
import { CURTAIN } from './basemap.ts';

const ID = 'cells';
const PROTOCOL = 'tileframe';

function tilesOf(layerKey: string): string {
  return `${PROTOCOL}://layer/{z}/{x}/{y}/${encodeURIComponent(layerKey)}`;
}

async function drawTile(url: string, signal: AbortSignal): Promise<ImageData> {
  const [z, x, y, key] = url.split('/').slice(3);
  if (!key) return new ImageData(1, 1);
  const layer = decodeURIComponent(key);
  const address = { z: Number(z), x: Number(x), y: Number(y) };
  const outcome = await request(signal, (workspace, ticket) => workspace.mapTile(ticket, layer, address));
  signal.throwIfAborted();
  if (!outcome.problem) return new ImageData(outcome.value.pixels, outcome.value.width);
  if (outcome.problem.kind !== 'cancelled' && getState().layer?.key === layer)
    setState({ mapProblem: outcome.problem.message });
  return new ImageData(1, 1);
}

addProtocol(PROTOCOL, async ({ url }, { signal }) => ({ data: await createImageBitmap(await drawTile(url, signal)) }));

/** It starts blank, so that its shader is compiled before a query has the cores busy. */
export function addRasterLayer(map: MapLibre): void {
  // A tile has 512 pixels, so on a dense screen it covers half as much.
  map.addSource(ID, {
    type: 'raster',
    tiles: [tilesOf('')],
    tileSize: devicePixelRatio > 1.4 ? 256 : 512,
    maxzoom: 24,
  });
  map.addLayer({ id: ID, type: 'raster', source: ID, paint: { 'raster-fade-duration': 0 } });
}

export function showLayer(map: MapLibre, { layer, style }: State): void {
  map.setLayoutProperty(CURTAIN, 'visibility', layer?.onEarth === false ? 'visible' : 'none');
  map.setPaintProperty(ID, 'raster-opacity', style?.opacity ?? 1);
  const source = map.getSource<RasterTileSource>(ID)!;
  const tiles = tilesOf(layer?.key ?? '');
  if (source.serialize().tiles?.[0] !== tiles) source.setTiles([tiles]);
}
