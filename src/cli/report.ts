import { maskSecrets, redactSecrets } from '../io/secrets.ts';
import type { Problem } from '../util/errors.ts';

const CONTEXT_CHARACTERS = 70;
const LINE_END = /\r\n?|\n/;

/** Control characters from a file or a link could otherwise drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** A problem for the terminal, with the text that it points at underlined. */
export function formatProblem(problem: Problem, written: string): string {
  const [message, range, script] = [redactSecrets(problem.message), problem.range, maskSecrets(written)];
  if (!range) return `Error: ${printable(message)}\n`;
  const before = script.slice(0, range.from).split(LINE_END);
  const start = before.at(-1)!;
  const lead = start.length > CONTEXT_CHARACTERS ? `…${start.slice(-CONTEXT_CHARACTERS)}` : start;
  const rest = script.slice(range.from).split(LINE_END)[0]!.slice(0, CONTEXT_CHARACTERS);
  const underline = ' '.repeat(lead.length) + '^'.repeat(Math.max(1, Math.min(range.to - range.from, rest.length)));
  const line = printable(lead + rest);
  return `Error: ${printable(message)}\nLine ${before.length}, column ${start.length + 1}:\n  ${line}\n  ${underline}\n`;
}
