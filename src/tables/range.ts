import { sequence } from '../util/collections.ts';
import { queryError } from '../util/errors.ts';
import { BATCH_ROWS, named, type Batches, type Column } from '../values/batch.ts';
import { BIGINT } from '../values/types.ts';
import { defineTable } from './define.ts';

export const range = defineTable({
  name: 'range',
  summary: 'A column `id` of whole numbers, from `start` up to but not including `end`.',
  example: 'range(10)',
  options: {
    start: { kind: 'integer', required: true, summary: 'The first number or, when it stands alone, the end.' },
    end: { kind: 'integer', summary: 'Where to stop.' },
    step: { kind: 'integer', summary: 'By default 1.' },
  },
  async bind({ start: first, end: last, step = 1 }) {
    if (step === 0) throw queryError('The step of a range cannot be 0.');
    const [start, end] = last === undefined ? [0, first] : [first, last];
    const count = Math.max(0, Math.ceil((end - start) / step));
    const id: Column = { name: 'id', type: BIGINT };
    async function* run(): Batches {
      for (let done = 0; done < count; done += BATCH_ROWS) {
        const values = sequence(Math.min(BATCH_ROWS, count - done), done).map((index) => start + index * step);
        yield { length: values.length, columns: new Map([[id, values]]) };
      }
    }
    return { source: { describe: () => `Range ${start} to ${end}`, adds: [id], run }, columns: [named(id)] };
  },
});
