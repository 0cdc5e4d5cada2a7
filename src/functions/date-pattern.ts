// The Java date patterns that Spark uses, such as yyyy-MM-dd.

import { queryError } from '../util/errors.ts';
import { calendarDate, DAY, MONTH_NAMES } from '../util/time.ts';

const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export function dayOfYear(date: Date): number {
  return Math.floor((date.getTime() - calendarDate(date.getUTCFullYear(), 1, 1)!) / DAY) + 1;
}

const PARTS: Readonly<Record<string, (date: Date) => number>> = {
  y: (date) => date.getUTCFullYear(),
  M: (date) => date.getUTCMonth() + 1,
  d: (date) => date.getUTCDate(),
  D: dayOfYear,
  E: (date) => date.getUTCDay(),
  H: (date) => date.getUTCHours(),
  m: (date) => date.getUTCMinutes(),
  s: (date) => date.getUTCSeconds(),
  S: (date) => date.getUTCMilliseconds(),
};

type Token = Readonly<{ letter: string; count: number } | { literal: string }>;

function tokenize(pattern: string): Token[] {
  return [...pattern.matchAll(/'([^']*)'|([a-zA-Z])\2*|./gs)].map(([token, quoted, letter]) => {
    if (!letter) return { literal: quoted === '' ? "'" : (quoted ?? token) };
    if (letter in PARTS) return { letter, count: token.length };
    throw queryError(
      `'${token}' in '${pattern}' is not a date pattern. Use ${Object.keys(PARTS).join(', ')}, and quote other letters.`,
    );
  });
}

function namesFor(letter: string, count: number): readonly string[] | undefined {
  const names = letter === 'E' ? WEEKDAYS : letter === 'M' && count >= 3 ? ['', ...MONTH_NAMES] : undefined;
  return count >= 4 ? names : names?.map((name) => name.slice(0, 3));
}

export function formatWithPattern(time: number, pattern: string): string {
  const parts = tokenize(pattern).map((token) => {
    if ('literal' in token) return token.literal;
    const { letter, count } = token;
    const value = PARTS[letter]!(new Date(time));
    if (letter === 'S') return String(value).padStart(3, '0').padEnd(count, '0').slice(0, count);
    return (
      namesFor(letter, count)?.[value] ??
      String(letter === 'y' && count === 2 ? value % 100 : value).padStart(count, '0')
    );
  });
  return parts.join('');
}

/** Null if the text does not fit the pattern. */
export function parseWithPattern(text: string, pattern: string): number | null {
  const found: Record<string, number> = {};
  let rest = text.trim();
  for (const token of tokenize(pattern)) {
    if ('literal' in token) {
      if (!rest.startsWith(token.literal)) return null;
      rest = rest.slice(token.literal.length);
      continue;
    }
    const { letter, count } = token;
    const names = namesFor(letter, count);
    const digits = letter === 'S' ? `{1,${count}}` : count > 1 ? `{${count}}` : `{1,${{ y: 4, D: 3 }[letter] ?? 2}}`;
    const part = new RegExp(`^(${names ? names.filter(Boolean).join('|') : `\\d${digits}`})`, 'i').exec(rest)?.[0];
    if (!part) return null;
    rest = rest.slice(part.length);
    if (names) found[letter] = names.findIndex((name) => name.toLowerCase() === part.toLowerCase());
    else
      found[letter] =
        letter === 'S'
          ? Number(part.padEnd(3, '0').slice(0, 3))
          : Number(part) + (letter === 'y' && count === 2 ? 2000 : 0);
  }
  const { y = 1970, M = 1, d = 1, D = 1, H = 0, m = 0, s = 0, S = 0 } = found;
  const date = calendarDate(y, M, d);
  if (rest || date === null || H > 23 || m > 59 || s > 59) return null;
  const day = date + (D - 1) * DAY;
  return new Date(day).getUTCFullYear() === y ? day + ((H * 60 + m) * 60 + s) * 1000 + S : null;
}
