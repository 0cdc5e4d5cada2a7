import { useEffect, useState } from 'react';
import type { TableCell } from '../../workspace/display.ts';
import type { ResultFacts } from '../../workspace/run-script.ts';
import { backend } from '../state/backend.ts';

const PAGE_ROWS = 64;

/** Fetches the rows around those in sight from the engine's thread. A row is undefined until it has come. */
export function useRows(
  { id, rowCount }: ResultFacts,
  first: number,
  last: number,
): (row: number) => readonly TableCell[] | undefined {
  const start = Math.max(0, Math.floor(first / PAGE_ROWS) - 1) * PAGE_ROWS;
  const end = Math.min(rowCount, (Math.floor(last / PAGE_ROWS) + 2) * PAGE_ROWS);
  const [loaded, setLoaded] = useState({ id, start, rows: [] as TableCell[][] });
  useEffect(() => {
    const life = new AbortController();
    void backend()
      .rows(id, start, end)
      .then((rows) => life.signal.aborted || setLoaded({ id, start, rows }));
    return () => life.abort();
  }, [id, start, end]);
  return (row) => (loaded.id === id ? loaded.rows[row - loaded.start] : undefined);
}
