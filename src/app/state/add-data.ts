import type { DroppedFile } from '../../io/dropped-files.ts';
import { fileName } from '../../io/uri.ts';
import { isCompanionName } from '../../tables/raster-names.ts';
import { backend, request } from './backend.ts';
import { fail, run, startWork } from './run.ts';
import { getState, setState } from './store.ts';

export const SAMPLE_CATALOG = 'sample/catalog.csv';
const SAMPLE_LABEL = '-- Synthetic sample: it shows no real place.';

/** The last script written here: what it was added to, and for which files. */
let written: Readonly<{ script: string; base: string; uris: readonly string[] }> | undefined;

async function show(uris: readonly string[], signal: AbortSignal): Promise<void> {
  const { script, ranScript, result } = getState();
  // Files added one after another are treated as if they came together, until the script is edited.
  const isSample = uris.includes(SAMPLE_CATALOG);
  const earlier = written?.script === script && !isSample ? written : undefined;
  const works = script === ranScript && result?.whole && !script.includes(SAMPLE_CATALOG);
  const base = isSample ? SAMPLE_LABEL : (earlier?.base ?? (works ? script : ''));
  const all = [...new Set([...(earlier?.uris ?? []), ...uris])];
  const outcome = await request(signal, (workspace, ticket) => workspace.writeViews(ticket, base, all));
  if (signal.aborted) return;
  if (outcome.problem) return fail({ ...outcome.problem, range: undefined });
  written = isSample ? undefined : { script: outcome.value.script, base, uris: all };
  setState({ script: outcome.value.script });
  await run({ camera: 'fit', notices: outcome.value.notices });
}

export function openUri(uri: string): Promise<void> {
  return show([uri], startWork());
}

/** Files that the script is waiting for make it run. Any others get a view. */
export async function addFiles(pending: DroppedFile[] | Promise<DroppedFile[]>): Promise<void> {
  const { script, problem, missingFiles } = getState();
  const signal = startWork();
  const files = await pending;
  if (files.length === 0)
    return fail({ kind: 'source', message: 'That holds no files. Add GeoTIFFs, a folder of them, or a catalog CSV.' });
  await backend().addFiles(files);
  const named = [...(await backend().localFiles(script)).map(({ path }) => path), ...missingFiles];
  if (signal.aborted) return;
  const isNamed = ({ path }: DroppedFile): boolean =>
    named.some((other) => fileName(other).toLowerCase() === fileName(path).toLowerCase()) ||
    (problem?.kind === 'source' && problem.message.includes(fileName(path)) && script === getState().ranScript);
  const isWanted = (file: DroppedFile): boolean => isNamed(file) || (script !== '' && isCompanionName(file.path));
  const awaited = (problem && files.some(isNamed)) || files.every(isWanted);
  return awaited
    ? run({ keepStyle: true, camera: problem ? getState().camera : 'reveal' })
    : show(
        files.map(({ path }) => path),
        signal,
      );
}
