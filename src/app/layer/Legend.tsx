import type { ReactElement } from 'react';
import type { Style } from '../../link/state.ts';
import { rampColours } from '../../preview/ramps.ts';

import type { LayerFacts } from '../../workspace/layer.ts';
import { formatEnd, roundRange } from './round-range.ts';

const CHANNEL_COLOURS = ['#f04438', '#22b454', '#3b82f6'];
const GRADIENT_STOPS = 16;

export function Legend({ style, layer }: { style: Style; layer: LayerFacts }): ReactElement {
  if (layer.isBlank && !style.range) return <p className="muted">No valid cells in the preview.</p>;
  if (layer.classes) {
    return (
      <figure className="legend classes" aria-label="Legend">
        {layer.classes.map(({ value, colour }) => (
          <span key={value}>
            <i style={{ background: colour }} />
            {value}
          </span>
        ))}
      </figure>
    );
  }
  const single = layer.columns.length === 1;
  const tallest = Math.max(1, ...layer.histogram);
  const bars = rampColours(style, layer.histogram.length);
  return (
    <figure className="legend" aria-label="Legend">
      {single && (
        <svg viewBox={`0 0 ${bars.length} 1`} preserveAspectRatio="none" aria-hidden>
          {layer.histogram.map((count, bin) => (
            <rect
              key={bin}
              x={bin + 0.08}
              width={0.84}
              y={1 - count / tallest}
              height={count / tallest}
              fill={bars[bin]}
            />
          ))}
        </svg>
      )}
      {layer.ranges.map(roundRange).map(([low, high], index) => {
        const colours = single ? rampColours(style, GRADIENT_STOPS) : ['#000', CHANNEL_COLOURS[index]];
        return (
          <div key={index}>
            <div className="legend-bar" style={{ background: `linear-gradient(to right, ${colours.join()})` }} />
            <div className="legend-ends">
              <span>{formatEnd(low)}</span>
              {!single && <span>{layer.columns[index]}</span>}
              <span>{formatEnd(high)}</span>
            </div>
          </div>
        );
      })}
    </figure>
  );
}
