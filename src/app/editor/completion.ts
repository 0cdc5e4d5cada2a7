import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import { quoteName, RESERVED } from '../../sql/parse/tokens.ts';
import type { Word } from '../../workspace/vocabulary.ts';
import { backend } from '../state/backend.ts';
import { getState } from '../state/store.ts';

export const KEYWORDS: readonly string[] = [
  ...RESERVED,
  ...'asc cast create desc describe end exists explain filter outer replace table temp values view'.split(' '),
];

let vocabulary: Promise<Word[]> | undefined;

/** The name of the call whose brackets are still open at the end of the text. */
function enclosingCall(before: string): string | undefined {
  const open: string[] = [];
  for (const [text, name] of before.matchAll(/'(?:[^'\\]|\\.)*'|(\w*)\s*\(|\)/g)) {
    if (text === ')') open.pop();
    else if (name !== undefined) open.push(name.toLowerCase());
  }
  return open.at(-1);
}

function toCompletion({ name, signature, summary, optionOf }: Word): Completion {
  const info = summary.replaceAll('`', '');
  if (optionOf) return { label: name, type: 'property', detail: signature, info, apply: `${name} => `, boost: 3 };
  return { label: name, type: 'function', detail: signature.slice(name.length), info, apply: `${name}(` };
}

/** Columns and views come from the last run; functions and their options from the engine's declarations. */
export async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const word = context.matchBefore(/\w*/)!;
  if (/String|Comment|Number/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name)) return null;
  if (word.text === '' && !context.explicit) return null;
  const call = enclosingCall(context.state.sliceDoc(0, word.from));
  const words = await (vocabulary ??= backend().vocabulary());
  const { names = [], views = {} } = getState().result ?? {};
  const columns = [...new Set([...names, ...Object.values(views).flat()])];
  const options: Completion[] = [
    ...columns.map((name) => ({ label: name, type: 'variable', detail: 'column', apply: quoteName(name), boost: 2 })),
    ...Object.keys(views).map((name) => ({
      label: name,
      type: 'class',
      detail: 'view',
      apply: quoteName(name),
      boost: 1,
    })),
    ...words.filter(({ name, optionOf }) => (optionOf ? optionOf === call : !RESERVED.has(name))).map(toCompletion),
    ...KEYWORDS.map((keyword) => ({ label: keyword.toUpperCase(), type: 'keyword' })),
  ];
  return { from: word.from, options, validFor: /^\w*$/ };
}
