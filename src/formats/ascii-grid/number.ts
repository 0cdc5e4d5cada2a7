const DECIMAL = /^[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?$/i;
const NOT_A_NUMBER = /^[-+]?(nan(\(\w*\))?|na|null|1[.,]#(qnan|snan|ind)0*)$/i;
const INFINITE = /^[-+]?(inf(inity)?|1[.,]#inf0*)$/i;

/** A number as C, Fortran, R and Windows print it, with a decimal point or comma. Undefined for anything else. */
export function parseNumber(word: string): number | undefined {
  if (DECIMAL.test(word)) return Number(word.replace(',', '.').replace(/d/i, 'e'));
  if (INFINITE.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  return NOT_A_NUMBER.test(word) ? NaN : undefined;
}
