import { signatureOf } from '../functions/define.ts';
import { FUNCTIONS } from '../functions/registry.ts';
import { TABLE_FUNCTIONS } from '../tables/registry.ts';

/** Something that the editor can complete. An option names the table function that it belongs to. */
export type Word = Readonly<{ name: string; signature: string; summary: string; optionOf?: string }>;

export function vocabulary(): Word[] {
  const functions = [...FUNCTIONS.values()].flatMap((fn) =>
    [fn.name, ...(fn.aliases ?? [])].map((name) => ({
      name,
      signature: signatureOf({ name, params: fn.params }),
      summary: fn.summary,
    })),
  );
  const tables = [...TABLE_FUNCTIONS.values()].flatMap(({ name, summary, options }): Word[] => [
    { name, summary, signature: `${name}(${Object.keys(options)[0]}, ...)` },
    ...Object.entries(options).map(([option, { kind, summary: meaning }]) => ({
      name: option,
      signature: kind,
      summary: meaning,
      optionOf: name,
    })),
  ]);
  const words = new Map([...functions, ...tables].map((word: Word) => [`${word.optionOf} ${word.name}`, word]));
  return [...words.values()].filter(({ name }) => /^[a-z]\w+$/i.test(name));
}
