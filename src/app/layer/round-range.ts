import type { Range } from '../../preview/colours.ts';

/** Both ends to three digits of their difference, however large they are beside it. */
export function roundRange([low, high]: Range): [number, number] {
  const round = (end: number): number => {
    const extraDigits = Math.floor(Math.log10(Math.abs(end))) - Math.floor(Math.log10(Math.abs(high - low)));
    return Number(end.toPrecision(Math.min(17, 3 + Math.max(0, extraDigits || 0))));
  };
  return [round(low), round(high)];
}

export function formatEnd(end: number): string {
  const [plain, exponential] = [String(end), end.toExponential()];
  return plain.length > exponential.length + 2 ? exponential : plain;
}
