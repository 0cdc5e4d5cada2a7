import { useEffect, useRef, type ReactElement } from 'react';
import type { Style } from '../../link/state.ts';
import { sleep } from '../../util/async.ts';
import { request } from '../state/backend.ts';
import { useStore } from '../state/store.ts';
import { thumbnailStyle } from '../state/styles.ts';

/** Rows that only fly past while scrolling fetch nothing. */
const SETTLE_MILLISECONDS = 60;

async function draw(
  canvas: HTMLCanvasElement,
  result: number,
  row: number,
  style: Style,
  signal: AbortSignal,
): Promise<void> {
  await sleep(SETTLE_MILLISECONDS, signal).catch(() => {});
  const outcome = await request(signal, (workspace, ticket) => workspace.thumbnail(ticket, result, row, style));
  if (signal.aborted || outcome.problem?.kind === 'cancelled') return;
  canvas.dataset['state'] = outcome.problem ? 'failed' : 'drawn';
  canvas.title = outcome.problem?.message ?? '';
  if (outcome.problem) return;
  const { width, height, pixels } = outcome.value;
  Object.assign(canvas, { width, height });
  canvas.getContext('2d', { willReadFrequently: true })!.putImageData(new ImageData(pixels, width), 0, 0);
}

export function Thumbnail({ result, row, column }: { result: number; row: number; column: string }): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  // As text, an equal style does not count as a change.
  const style = useStore((state) => JSON.stringify(thumbnailStyle(column, state.result?.drawables ?? [], state.style)));
  // The stretch is final only once every row has come.
  const isWhole = useStore((state) => state.result?.whole);
  useEffect(() => {
    const life = new AbortController();
    void draw(canvas.current!, result, row, JSON.parse(style) as Style, life.signal);
    return () => life.abort();
  }, [result, row, style, isWhole]);
  return <canvas ref={canvas} className="thumbnail" width={1} height={1} aria-hidden />;
}
