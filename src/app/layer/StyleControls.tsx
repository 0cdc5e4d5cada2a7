import { useState, type ReactElement } from 'react';
import type { Style } from '../../link/state.ts';
import type { Range } from '../../preview/colours.ts';
import { FILE_PALETTE, RAMPS } from '../../preview/ramps.ts';
import type { Drawable } from '../../workspace/drawable.ts';
import { getState, setState } from '../state/store.ts';
import { roundRange } from './round-range.ts';

const PERCENTILES = [0, 1, 2, 5, 10];
const CHANNELS = ['Red', 'Green', 'Blue'];
const FIXED = 'fixed';

function restyle(change: Partial<Style>): void {
  setState({ style: { ...getState().style!, ...change } });
}

/** Keeps half-typed text such as "-" or "0." while passing on each number. */
function NumberField({
  label,
  value,
  onChange,
}: {
  label: string;
  value: number;
  onChange: (value: number) => void;
}): ReactElement {
  const [draft, setDraft] = useState<string | null>(null);
  const edit = (text: string): void => {
    setDraft(text);
    if (text.trim() !== '' && Number.isFinite(Number(text))) onChange(Number(text));
  };
  return (
    <input
      className="field"
      type="number"
      step="any"
      aria-label={label}
      value={draft ?? value}
      onChange={({ target }) => edit(target.value)}
      onBlur={() => setDraft(null)}
    />
  );
}

type Props = Readonly<{ style: Style; drawables: readonly Drawable[]; shownRange: Range }>;

export function StyleControls({ style, drawables, shownRange }: Props): ReactElement {
  const { range } = style;
  const columns = drawables.map(({ name }) => name);
  const hasPalette = drawables.some((each) => each.hasPalette && each.name === style.columns[0]);
  const chooseStretch = (choice: string): void => {
    restyle(choice === FIXED ? { range: roundRange(shownRange) } : { range: undefined, percentile: Number(choice) });
  };
  return (
    <div className="style-controls">
      {style.columns.length === 3 ? (
        CHANNELS.map((channel, index) => (
          <label key={channel}>
            {channel}
            <select
              className="field"
              value={style.columns[index]}
              onChange={({ target }) => restyle({ columns: style.columns.with(index, target.value) })}
            >
              {columns.map((column) => (
                <option key={column} value={column}>
                  {column}
                </option>
              ))}
            </select>
          </label>
        ))
      ) : (
        <label>
          Colours
          <select className="field" value={style.ramp} onChange={({ target }) => restyle({ ramp: target.value })}>
            {[...(hasPalette ? [FILE_PALETTE] : []), ...RAMPS.keys()].map((ramp) => (
              <option key={ramp}>{ramp}</option>
            ))}
          </select>
        </label>
      )}
      <label>
        Stretch
        <select
          className="field"
          value={range ? FIXED : style.percentile}
          onChange={({ target }) => chooseStretch(target.value)}
        >
          {[...new Set([...PERCENTILES, style.percentile])].map((percentile) => (
            <option key={percentile} value={percentile}>
              {percentile === 0 ? 'min to max' : `${percentile}% to ${100 - percentile}%`}
            </option>
          ))}
          <option value={FIXED}>fixed range</option>
        </select>
      </label>
      {range && (
        <div className="pair">
          <NumberField label="Low end" value={range[0]} onChange={(low) => restyle({ range: [low, range[1]] })} />
          <NumberField label="High end" value={range[1]} onChange={(high) => restyle({ range: [range[0], high] })} />
        </div>
      )}
      <label>
        Opacity
        <input
          type="range"
          min={0}
          max={1}
          step={0.05}
          value={style.opacity}
          onChange={({ target }) => restyle({ opacity: target.valueAsNumber })}
        />
      </label>
      <div className="pair">
        <label>
          <input
            type="checkbox"
            checked={style.outlines}
            onChange={({ target }) => restyle({ outlines: target.checked })}
          />
          Outlines
        </label>
        {style.columns.length === 1 && (
          <label>
            <input
              type="checkbox"
              checked={style.reversed}
              onChange={({ target }) => restyle({ reversed: target.checked })}
            />
            Reverse
          </label>
        )}
      </div>
    </div>
  );
}
