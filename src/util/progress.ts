import { formatBytes, formatCount, formatDuration, plural } from './format.ts';

export type Progress = Readonly<{
  tilesDone: number;
  /** An estimate until every scene has been opened. */
  tilesTotal: number;
  bytes: number;
  requests: number;
  blocksDecoded: number;
  seconds: number;
  /** Null until enough is done to tell. */
  secondsLeft: number | null;
}>;

export function describeProgress({ tilesDone, tilesTotal, bytes, secondsLeft }: Progress): string {
  const tiles = tilesTotal > 0 ? `${formatCount(tilesDone)} of ${plural(tilesTotal, 'tile')}` : 'Starting';
  const left = secondsLeft !== null && secondsLeft > 0 ? ` · ${formatDuration(Math.max(1, secondsLeft))} left` : '';
  return `${tiles} · ${formatBytes(bytes)}${left}`;
}
