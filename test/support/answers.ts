import { Engine } from '../../src/engine.ts';
import { planScript } from '../../src/sql/plan-script.ts';
import { toProblem } from '../../src/util/errors.ts';
import { collectBatches } from '../../src/values/batch.ts';
import { toJson } from '../../src/values/text.ts';
import { platformWith, run, valueOf, type Files } from './engine.ts';

/** The rows as arrays. Columns must have distinct names. */
export async function rowsOf(script: string, files: Files = {}) {
  return (await run(script, files)).rows.map((row) => Object.values(row));
}

/** The first column. */
export async function columnOf(script: string, files: Files = {}) {
  return (await rowsOf(script, files)).map(([first]) => first);
}

export function answerTo(expression: string) {
  return valueOf(`SELECT ${expression}`);
}

const { context } = new Engine(platformWith()).startRun();

/** What goes wrong with a script, if anything. One run's caches serve the thousands of scripts of a property test. */
export async function problemWith(script: string) {
  try {
    const { plan, columns } = await planScript(script, context);
    const batch = await collectBatches(plan.run(context));
    for (const { column } of columns) batch.columns.get(column)?.forEach((value) => toJson(value, column.type));
    return undefined;
  } catch (error) {
    return toProblem(error);
  }
}

/** Why a script fails, and the text that the error points at. */
export async function failureOf(script: string, files: Files = {}) {
  const problem = await run(script, files).then(() => undefined, toProblem);
  if (!problem) throw new Error(`This ran without an error: ${script.slice(0, 200)}`);
  return { ...problem, at: problem.range && script.slice(problem.range.from, problem.range.to) };
}
