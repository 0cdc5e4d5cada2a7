import { sequence } from '../util/collections.ts';
import { collectBatches, splitBatch, takeRows, withColumns, type Column } from '../values/batch.ts';
import { BIGINT } from '../values/types.ts';
import { compareValues } from '../values/value.ts';
import type { Source, Stage } from './define.ts';

/** What `spark_partition_id()` reads. It travels with the rows unseen, and is 0 where a batch lacks it. */
export const PARTITION_ID: Column = { name: 'spark_partition_id()', type: BIGINT };

const ROWS_PER_BATCH = 256;

/** Orders rows by a column and cuts them into ranges of about equal size. Equal values stay together. */
export function partitionStage(input: Source, key: Column, partitions: number): Stage {
  return {
    input,
    adds: [PARTITION_ID],
    needs: () => [key],
    describe: () => `Order by ${key.name} and cut into ${partitions} partitions`,
    async *run(batches) {
      const all = await collectBatches(batches);
      const keys = all.columns.get(key) ?? [];
      const order = sequence(all.length).sort((a, b) => compareValues(keys[a]!, keys[b]!));
      let [id, share] = [0, 0];
      const ids = order.map((row, rank) => {
        const due = Math.floor((rank * partitions) / all.length);
        if (due > share && keys[row] !== keys[order[rank - 1]!]) [id, share] = [id + 1, due];
        return id;
      });
      yield* splitBatch(withColumns(takeRows(all, order), [[PARTITION_ID, ids]]), ROWS_PER_BATCH);
    },
  };
}
