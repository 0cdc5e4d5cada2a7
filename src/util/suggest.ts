import { distance } from 'fastest-levenshtein';

/** The candidate that `word` is most likely a slip for. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.min(Math.max(2, word.length / 3), word.length - 1) + 0.01;
  for (const candidate of candidates) {
    const found = distance(word.toLowerCase(), candidate.toLowerCase());
    if (found < bestDistance) [best, bestDistance] = [candidate, found];
  }
  return best;
}

const MOST_LISTED = 24;

/** A sentence to append to "Unknown …": the likely word, or else the choices. */
export function suggest(word: string, candidates: Iterable<string>): string {
  const choices = [...new Set(candidates)];
  const likely = closest(word, choices);
  if (likely) return ` Did you mean ${likely}?`;
  return choices.length > 0 && choices.length <= MOST_LISTED ? ` Choose from ${choices.join(', ')}.` : '';
}
