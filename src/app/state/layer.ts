// Keeps the map's layer in step with the result, the style and the selected row.

import { sleep } from '../../util/async.ts';
import { newestOnly, request } from './backend.ts';
import { getState, setState, watch } from './store.ts';
import { canDraw } from './styles.ts';

/** While rows stream in, the map is redrawn this often. */
const REDRAW_MILLISECONDS = 1500;

const nextSignal = newestOnly();

async function refresh(): Promise<void> {
  const signal = nextSignal();
  for (let drawnRows = -1; !signal.aborted;) {
    const { result, style, selection, status } = getState();
    if (!result || !canDraw(result, style)) return setState({ layer: null, mapProblem: null });
    if (result.rowCount !== drawnRows) {
      const asked = { result: result.id, style, frontRow: selection?.row ?? null };
      const outcome = await request(signal, (workspace, ticket) => workspace.layer(ticket, asked));
      if (signal.aborted || outcome.problem?.kind === 'cancelled') return;
      if (outcome.problem) return setState({ layer: null, mapProblem: outcome.problem.message });
      if (outcome.value.key !== getState().layer?.key) setState({ layer: outcome.value, mapProblem: null });
      drawnRows = result.rowCount;
    }
    if (status !== 'running') return;
    await sleep(REDRAW_MILLISECONDS, signal).catch(() => {});
  }
}

export function followLayer(): void {
  watch(
    ({ result, style, selection, status }) => [result?.id, style, selection?.row, status === 'running'],
    () => void refresh(),
  );
}
