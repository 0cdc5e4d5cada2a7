import { wrap } from 'comlink';
import { sequence, total } from '../../src/util/collections.ts';
import type { Timed } from '../answer.ts';
import type { Summarize } from './worker.ts';

declare global {
  /** With no URLs, it reads the picked files. */
  var timeNdvi: (urls: readonly string[] | null) => Promise<Timed>;
}

const workers = sequence(navigator.hardwareConcurrency).map(() =>
  wrap<Summarize>(new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })),
);

globalThis.timeNdvi = async (urls) => {
  const start = performance.now();
  const bands = urls ?? [...document.querySelector('input')!.files!];
  const parts = await Promise.all(workers.map((summarize, index) => summarize(bands, index, workers.length)));
  const count = total(parts.map((part) => part.count));
  const mean = total(parts.map(({ sum }) => sum)) / count;
  const variance = total(parts.map(({ squares }) => squares)) / count - mean ** 2;
  const [min, max] = [Math.min(...parts.map((part) => part.min)), Math.max(...parts.map((part) => part.max))];
  return { seconds: (performance.now() - start) / 1000, answer: { count, mean, variance, min, max } };
};
