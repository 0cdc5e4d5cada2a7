import type { Map as MapLibre, MapMouseEvent } from 'maplibre-gl';
import { useEffect, useState, type ReactElement } from 'react';
import { sleep } from '../../util/async.ts';
import { formatNumber } from '../../util/format.ts';
import { newestOnly, request } from '../state/backend.ts';
import { useStore } from '../state/store.ts';

/** A full-resolution block is fetched only where the pointer rests. */
const REST_MILLISECONDS = 40;

type Hover = Readonly<{ longitude: number; latitude: number; values: readonly number[] }>;

/** The true value of the cell under the pointer. */
export function CellReadout({ map }: { map: MapLibre }): ReactElement | null {
  const layer = useStore((state) => state.layer);
  const [hover, setHover] = useState<Hover | null>(null);

  useEffect(() => {
    if (!layer) return undefined;
    const nextSignal = newestOnly();
    const read = async ({ lngLat }: MapMouseEvent): Promise<void> => {
      const signal = nextSignal();
      await sleep(REST_MILLISECONDS, signal).catch(() => {});
      const outcome = await request(signal, (workspace, ticket) =>
        workspace.readCell(ticket, layer.key, [lngLat.lng, lngLat.lat]),
      );
      if (signal.aborted) return;
      setHover(
        outcome.problem || !outcome.value
          ? null
          : { longitude: lngLat.wrap().lng, latitude: lngLat.lat, values: outcome.value.values },
      );
    };
    const clear = (): void => {
      nextSignal();
      setHover(null);
    };
    const subscriptions = [
      map.on('mousemove', (event) => void read(event)),
      map.on('click', (event) => void read(event)),
      map.on('mouseout', clear),
    ];
    return () => {
      for (const { unsubscribe } of subscriptions) unsubscribe();
      clear();
    };
  }, [map, layer]);

  if (!hover || !layer) return null;
  return (
    <dl className="card readout" aria-label="Cell under the pointer">
      {hover.values.map((value, index) => (
        <div key={index}>
          <dt>{layer.columns[index]}</dt>
          <dd>{Number.isNaN(value) ? 'NoData' : formatNumber(value)}</dd>
        </div>
      ))}
      {layer.onEarth && (
        <div>
          <dt>lon, lat</dt>
          <dd className="muted">
            {hover.longitude.toFixed(5)}, {hover.latitude.toFixed(5)}
          </dd>
        </div>
      )}
    </dl>
  );
}
