import { Engine } from '../../src/engine.ts';
import { planScript } from '../../src/sql/plan-script.ts';
import type { QueryContext } from '../../src/tables/context.ts';
import { sequence } from '../../src/util/collections.ts';
import { toProblem } from '../../src/util/errors.ts';
import { collectBatches } from '../../src/values/batch.ts';
import { toJson } from '../../src/values/text.ts';
import { platformWith, type Answer, type Files } from './engine.ts';

const NO_FILES: Files = {};
const contexts = new WeakMap<Files, QueryContext>();

/** Scripts on the same files share one run, because starting a run costs more than most of them do. */
export async function evaluate(script: string, files = NO_FILES) {
  const context = contexts.get(files) ?? new Engine(platformWith(files)).startRun().context;
  contexts.set(files, context);
  const { plan, columns } = await planScript(script, context);
  const batch = await collectBatches(plan.run(context));
  const rows = sequence(batch.length).map((row) => columns.map(({ column }) => batch.columns.get(column)![row]!));
  return { types: columns.map(({ column }) => column.type), rows };
}

/** The rows as arrays of JSON values. */
export async function rowsOf(script: string, files?: Files): Promise<Answer['rows'][number][string][][]> {
  const { types, rows } = await evaluate(script, files);
  return rows.map((row) => row.map((value, index) => toJson(value, types[index]!)));
}

/** The first column. */
export async function columnOf(script: string, files?: Files) {
  return (await rowsOf(script, files)).map(([first]) => first);
}

export async function answerTo(expression: string, files?: Files) {
  return (await columnOf(`SELECT ${expression}`, files))[0];
}

export function problemWith(script: string, files?: Files) {
  return rowsOf(script, files).then(() => undefined, toProblem);
}

/** Why a script fails, and the text that the error points at. */
export async function failureOf(script: string, files?: Files) {
  const problem = await problemWith(script, files);
  if (!problem) throw new Error(`This ran without an error: ${script.slice(0, 200)}`);
  return { ...problem, at: problem.range && script.slice(problem.range.from, problem.range.to) };
}
