import { SlidersHorizontal } from 'lucide-react';
import { useState, type ReactElement } from 'react';
import { setState, useStore } from '../state/store.ts';
import { styleFor, trueColour } from '../state/styles.ts';
import { Legend } from './Legend.tsx';
import { StyleControls } from './StyleControls.tsx';
import './layer.css';

const COMPOSITE = -1;

export function LayerCard(): ReactElement | null {
  const drawables = useStore(({ result }) => result?.drawables);
  const style = useStore((state) => state.style);
  const layer = useStore((state) => state.layer);
  const [isOpen, setOpen] = useState(false);
  if (!drawables?.length || !style) return null;
  const columns = drawables.map(({ name }) => name);

  const choose = (index: number): void => {
    const composite =
      trueColour(drawables) ?? [0, 1, 2].map((channel) => columns[Math.min(channel, columns.length - 1)]!);
    setState({ style: styleFor(index === COMPOSITE ? composite : [columns[index]!], drawables, style) });
    if (index === COMPOSITE && !trueColour(drawables)) setOpen(true);
  };
  return (
    <section className="card layer-card" aria-label="Layer">
      <div className="layer-title">
        <select
          className="field"
          aria-label="Column on the map"
          value={style.columns.length === 3 ? COMPOSITE : columns.indexOf(style.columns[0]!)}
          onChange={({ target }) => choose(Number(target.value))}
        >
          {columns.map((column, index) => (
            <option key={column} value={index}>
              {column}
            </option>
          ))}
          {columns.length > 1 && <option value={COMPOSITE}>RGB composite</option>}
        </select>
        <button
          className="button icon quiet"
          aria-label="Style"
          title="Style"
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <SlidersHorizontal size={15} />
        </button>
      </div>
      {layer && <Legend style={style} layer={layer} />}
      {isOpen && <StyleControls style={style} drawables={drawables} shownRange={layer?.ranges[0] ?? [0, 1]} />}
    </section>
  );
}
