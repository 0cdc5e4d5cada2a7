import { Plus } from 'lucide-react';
import { useRef, useState, type FormEvent, type ReactElement } from 'react';
import { quoteName } from '../../sql/parse/tokens.ts';
import { newestOnly, request } from '../state/backend.ts';
import { run } from '../state/run.ts';
import { getState, setState, useStore } from '../state/store.ts';
import { styleFor } from '../state/styles.ts';
import { presetsFor } from './presets.ts';
import './band-math.css';

const DEFAULT_NAME = 'result';
const nextSignal = newestOnly();

/** Gives the reason if the column could not be added. */
async function addColumn(name: string, expression: string): Promise<string | null> {
  const { script } = getState();
  const outcome = await request(nextSignal(), (workspace, ticket) =>
    workspace.addColumn(ticket, script, name, expression),
  );
  if (outcome.problem) return outcome.problem.kind === 'cancelled' ? null : outcome.problem.message;
  if (getState().script !== script) return 'The script changed meanwhile. Add the column again.';
  const { result, style } = getState();
  setState({ script: outcome.value, style: result?.tileColumns.includes(name) ? styleFor([name], [], style) : style });
  void run();
  return null;
}

export function BandMath(): ReactElement | null {
  const columns = useStore(({ result }) => result?.tileColumns);
  const drawables = useStore(({ result }) => result?.drawables);
  const [name, setName] = useState('');
  const [expression, setExpression] = useState('');
  const [refusal, setRefusal] = useState<{ reason: string | null; columns: unknown }>();
  const setFailure = (reason: string | null): void => setRefusal({ reason, columns });
  // It is about the result that was on the screen.
  const failure = refusal?.columns === columns ? refusal?.reason : null;
  const input = useRef<HTMLInputElement>(null);
  if (!columns?.length) return null;

  const submit = (event: FormEvent): void => {
    event.preventDefault();
    void addColumn(name.trim() || DEFAULT_NAME, expression).then(setFailure);
  };
  const insert = (column: string): void => {
    const field = input.current!;
    field.setRangeText(quoteName(column), field.selectionStart!, field.selectionEnd!, 'end');
    setExpression(field.value);
    field.focus();
  };
  const presets = presetsFor(columns, drawables?.[0]?.source ?? '');

  return (
    <section className="side-section band-math">
      <div className="section-title">
        <h2>Band math</h2>
        {presets.map((preset) => (
          <button
            key={preset.name}
            className="button small accent"
            title={`${preset.meaning}: ${preset.expression}`}
            onClick={() => {
              setName(preset.name);
              setExpression(preset.expression);
              void addColumn(preset.name, preset.expression).then(setFailure);
            }}
          >
            {preset.name.toUpperCase()}
          </button>
        ))}
      </div>
      <form onSubmit={submit}>
        <input
          className="field code"
          aria-label="Name of the new column"
          placeholder={DEFAULT_NAME}
          spellCheck={false}
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <span aria-hidden>=</span>
        <input
          ref={input}
          className="field code"
          aria-label="Formula"
          placeholder={presets[0]?.expression ?? `${quoteName(columns[0]!)} * 2`}
          spellCheck={false}
          value={expression}
          onChange={({ target }) => setExpression(target.value)}
        />
        <button className="button icon" aria-label="Add column" title="Add column" disabled={expression.trim() === ''}>
          <Plus size={16} />
        </button>
      </form>
      <div className="chips">
        {columns.map((column) => (
          <button key={column} className="chip" aria-label={`Insert ${column}`} onClick={() => insert(column)}>
            {column}
          </button>
        ))}
      </div>
      {failure && (
        <p className="inline-failure" role="alert">
          {failure}
        </p>
      )}
    </section>
  );
}
