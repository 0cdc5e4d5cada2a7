import type { Problem } from '../util/errors.ts';

const CONTEXT_CHARACTERS = 70;

/** A problem for the terminal, with the text that it points at underlined. */
export function formatProblem({ message, range }: Problem, script: string): string {
  if (!range) return `Error: ${message}\n`;
  const before = script.slice(0, range.from).split('\n');
  const start = before.at(-1)!;
  const lead = start.length > CONTEXT_CHARACTERS ? `…${start.slice(-CONTEXT_CHARACTERS)}` : start;
  const rest = script.slice(range.from).split('\n')[0]!.slice(0, CONTEXT_CHARACTERS);
  const underline = ' '.repeat(lead.length) + '^'.repeat(Math.max(1, Math.min(range.to - range.from, rest.length)));
  const line = `${lead}${rest}`.replace(/\p{Cc}/gu, ' ');
  return `Error: ${message}\nLine ${before.length}, column ${start.length + 1}:\n  ${line}\n  ${underline}\n`;
}
