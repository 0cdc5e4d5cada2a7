import { setOrigin } from '../functions/origins.ts';
import { sizeOf } from '../io/size.ts';
import { readBytes, WHOLE_FILE, withMeter } from '../io/source.ts';
import { mapAhead } from '../util/async.ts';
import { sourceError } from '../util/errors.ts';
import { formatCount } from '../util/format.ts';
import { inSmallBatches, named, withColumns, type Batch, type Column } from '../values/batch.ts';
import { BIGINT, BINARY } from '../values/types.ts';
import type { Value } from '../values/value.ts';
import type { QueryContext } from './context.ts';
import { defineTable, type Source, type Stage } from './define.ts';
import { everyFile, listFiles, LISTING_OPTIONS, PATHS_OPTION } from './listing.ts';

const MOST_CONTENT_BYTES = 2 ** 30;
const FILES_AHEAD = 4;

async function measure(uri: string, { access, signal }: QueryContext): Promise<number> {
  return sizeOf(await access.open(uri), signal);
}

async function readContent(uri: string, { access, signal }: QueryContext): Promise<Uint8Array> {
  const file = await access.open(uri);
  const check = (size: number): void => {
    if (size <= MOST_CONTENT_BYTES) return;
    throw sourceError(
      file.location.name,
      `is larger than ${formatCount(MOST_CONTENT_BYTES)} bytes, the limit for content. Open it with RS_FromPath(path), which reads only what is needed.`,
    );
  };
  check(file.location.kind === 'blob' ? file.location.blob.size : (file.location.size ?? 0));
  let received = 0;
  const content = await readBytes(
    withMeter(file, (count) => check(Math.max((received += count), file.location.size ?? 0))),
    WHOLE_FILE,
    signal,
  );
  setOrigin(content, uri);
  return content;
}

type FileColumn = Readonly<{
  column: Column;
  verb: string;
  of: (uri: string, context: QueryContext) => Promise<Value>;
}>;

/** Adds a column that costs a look at each file, if it is wanted. */
function fileStage(input: Source, path: Column, { column, verb, of }: FileColumn): Stage {
  return {
    input,
    adds: [column],
    opensFiles: true,
    needs: (wanted) => (wanted.has(column) ? [path] : []),
    describe: (wanted) => (wanted.has(column) ? `${verb} each file` : undefined),
    run(batches, wanted, context) {
      if (!wanted.has(column)) return batches;
      const add = async (row: Batch): Promise<Batch> =>
        withColumns(row, [[column, [await of(row.columns.get(path)![0] as string, context)]]]);
      return mapAhead(inSmallBatches(batches, 1), add, { items: FILES_AHEAD, slowStart: context.frugal });
    },
  };
}

export const readBinary = defineTable({
  name: 'read_binary',
  summary:
    'A row for each file: `path`, `length` in bytes, and `content`, which is read only if it is used and may be up to 1 GiB.',
  example: "read_binary('*.tif')",
  options: {
    path: PATHS_OPTION,
    ...LISTING_OPTIONS,
  },
  async bind(options, context) {
    const listed = await listFiles(options.path, 'path', everyFile, options, context);
    const path = listed.path.column;
    const length: Column = { name: 'length', type: BIGINT };
    const content: Column = { name: 'content', type: BINARY };
    // Two stages, so that a filter on the length runs before any content is read.
    const measured = fileStage(listed.source, path, { column: length, verb: 'Measure', of: measure });
    return {
      source: fileStage(measured, path, { column: content, verb: 'Read', of: readContent }),
      columns: [path, length, content].map(named),
    };
  },
});
