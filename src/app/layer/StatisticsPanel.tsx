import { proxy } from 'comlink';
import { useEffect, useState, type ReactElement } from 'react';
import type { Statistics } from '../../raster/summary.ts';
import type { Outcome } from '../../util/errors.ts';
import { formatCount, formatNumber, plural } from '../../util/format.ts';
import type { ResultFacts } from '../../workspace/run-script.ts';
import { request } from '../state/backend.ts';
import { useStore } from '../state/store.ts';
import { ProgressBar } from '../widgets/ProgressBar.tsx';

/** Beyond this, reading every cell may be a long download, so it waits to be asked for. */
const MOST_CELLS_UNASKED = 25_000_000;

function Figures({ statistics }: { statistics: Statistics }): ReactElement {
  const { mean, variance, min, max, data_cells, no_data_cells } = statistics;
  const figures = {
    Mean: mean,
    Minimum: min,
    Maximum: max,
    'Std. dev.': variance === null ? null : Math.sqrt(variance),
  };
  return (
    <dl className="figures">
      {Object.entries(figures).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd title={String(value)}>{value === null ? 'none' : formatNumber(value)}</dd>
        </div>
      ))}
      {Object.entries({ 'Valid cells': data_cells, 'NoData cells': no_data_cells }).map(([name, count]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{formatCount(count)}</dd>
        </div>
      ))}
    </dl>
  );
}

function ColumnStatistics({ result, column }: { result: ResultFacts; column: string }): ReactElement {
  const [isWanted, setWanted] = useState(result.cellCount <= MOST_CELLS_UNASKED);
  const [share, setShare] = useState(0);
  const [outcome, setOutcome] = useState<Outcome<Statistics>>();

  useEffect(() => {
    if (!isWanted) return undefined;
    const life = new AbortController();
    void request(life.signal, (workspace, ticket) =>
      workspace.statistics(ticket, result.id, column, proxy(setShare)),
    ).then((answer) => life.signal.aborted || setOutcome(answer));
    return () => life.abort();
  }, [isWanted, result.id, column]);

  if (outcome)
    return outcome.problem ? (
      <p className="inline-failure">{outcome.problem.message}</p>
    ) : (
      <Figures statistics={outcome.value} />
    );
  return (
    <div className="figures-pending">
      {isWanted ? (
        <ProgressBar label="Statistics" share={share} />
      ) : (
        <span>Reads all {plural(result.cellCount, 'cell')}.</span>
      )}
      <button className="button small" onClick={() => setWanted(!isWanted)}>
        {isWanted ? 'Stop' : 'Compute'}
      </button>
    </div>
  );
}

/** Of the mapped column, from every cell at full resolution. */
export function StatisticsPanel(): ReactElement | null {
  const result = useStore((state) => state.result);
  const isGrowing = useStore(({ status, result: shown }) => status === 'running' && !shown?.whole);
  const column = useStore(({ style }) => style?.columns[0]);
  if (column === undefined || !result?.drawables.some(({ name }) => name === column)) return null;
  return (
    <section className="side-section" aria-label="Statistics">
      <div className="section-title">
        <h2>
          Statistics of <code>{column}</code>
        </h2>
        <span className="muted">
          {result.whole
            ? `exact, over ${plural(result.rowCount, 'row')}`
            : `partial: ${plural(result.rowCount, 'row')}`}
        </span>
      </div>
      {!isGrowing && <ColumnStatistics key={`${result.id} ${column}`} result={result} column={column} />}
    </section>
  );
}
