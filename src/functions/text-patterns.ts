// LIKE patterns, and Java's regular expressions as JavaScript's.

import { LRUCache } from 'lru-cache';
import { getOrCreate } from '../util/collections.ts';
import { messageOf, queryError } from '../util/errors.ts';

const patterns = new LRUCache<string, RegExp>({ max: 100 });

export function regex(pattern: string, flags = ''): RegExp {
  return getOrCreate(patterns, `${flags}/${pattern}`, () => {
    // Java writes the flag for ignoring case inside the pattern. JavaScript knows \p{…} only with the u flag.
    const implied = `${pattern.startsWith('(?i)') ? 'i' : ''}${/\\p\{/i.test(pattern) ? 'u' : ''}`;
    try {
      return new RegExp(pattern.replace(/^\(\?i\)/, ''), flags + implied);
    } catch (error) {
      throw queryError(`'${pattern}' is not a regular expression. ${messageOf(error)}.`);
    }
  });
}

const likePatterns = new LRUCache<string, RegExp[]>({ max: 100 });

/** The parts of a pattern between its % signs. */
function likeParts(pattern: string, flags: string): RegExp[] {
  return getOrCreate(likePatterns, `${flags}/${pattern}`, () => {
    const parts = [''];
    for (const token of pattern.match(/\\?./gsu) ?? []) {
      if (token === '%') parts.push('');
      else
        parts[parts.length - 1] +=
          token === '_' ? '.' : token.replace(/^\\(?=.)/s, '').replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
    }
    return parts.map(
      (part, index) =>
        new RegExp(`${index === 0 ? '^' : ''}${part}${index === parts.length - 1 ? '$' : ''}`, `gsu${flags}`),
    );
  });
}

/** Matches part by part, since one expression with many wildcards could take exponential time. */
export function like(text: string, pattern: string, flags: string): boolean {
  let position = 0;
  return likeParts(pattern, flags).every((part) => {
    part.lastIndex = position;
    const found = part.test(text);
    position = part.lastIndex;
    return found;
  });
}

/** Unlike JavaScript's own split, this leaves out what groups capture. */
export function splitAt(text: string, pattern: string): string[] {
  const parts = [];
  let start = 0;
  for (const { index, 0: found } of text.matchAll(regex(pattern, 'g'))) {
    if (found === '' && (index === 0 || index === text.length)) continue;
    parts.push(text.slice(start, index));
    start = index + found.length;
  }
  return [...parts, text.slice(start)];
}

/** In Java's replacements `$0` is the match and a backslash escapes. No other `$` sequence is special. */
export function replaceMatches(text: string, pattern: string, replacement: string): string {
  const translated = replacement.replace(/\\(.)|\$(0|(?!\d))/gs, (_, escaped?: string, zero?: string) =>
    zero ? '$&' : (escaped ?? '$').replace('$', '$$$$'),
  );
  return text.replace(regex(pattern, 'g'), translated);
}

export function extractGroup(text: string, pattern: string, group: number): string {
  const match = regex(pattern).exec(text);
  if (match && (group < 0 || group >= match.length))
    throw queryError(`'${pattern}' has no group ${group}. Mark one with parentheses, or give 0 for the whole match.`);
  return match?.[group] ?? '';
}
