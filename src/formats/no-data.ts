import type { SampleType } from './stored-image.ts';

const FLOAT32_MAX = 3.4028234663852886e38;
const FLOAT32_EPSILON = 2 ** -23;

/** Reads a NoData tag as C, Windows and Python spell numbers. */
export function parseNoData(text: string | undefined): number | null {
  const spelling = text?.replaceAll('\0', '').trim().toLowerCase().replace(',', '.');
  if (!spelling) return null;
  if (/nan|#ind/.test(spelling)) return NaN;
  if (spelling.includes('inf')) return spelling.startsWith('-') ? -Infinity : Infinity;
  const value = Number.parseFloat(spelling);
  return Number.isNaN(value) ? null : value;
}

export function integerRange(type: SampleType): readonly [low: number, high: number] {
  const bits = Number(/\d+/.exec(type)![0]);
  return type.startsWith('u') ? [0, 2 ** bits - 1] : [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
}

/** The value as a sample of that type holds it, or null if none can. */
export function fitNoData(value: number | null, type: SampleType): number | null {
  if (value === null || type === 'float64') return value;
  if (type === 'float32') {
    // The largest float32, printed with too few digits, can land just beside itself.
    if (Math.abs(Math.abs(value) / FLOAT32_MAX - 1) < 1e-10) return Math.sign(value) * FLOAT32_MAX;
    return Number.isFinite(value) && !Number.isFinite(Math.fround(value)) ? null : Math.fround(value);
  }
  const [low, high] = integerRange(type);
  return value >= low && value <= high ? Math.trunc(value) : null;
}

/** The samples that count as NoData. GDAL compares floats to about four float32 steps. */
export function noDataRange(noData: number | null, isFloat: boolean): readonly [low: number, high: number] {
  if (noData === null) return [NaN, NaN];
  const slack = isFloat && Number.isFinite(noData) ? Math.abs(noData) * 4 * FLOAT32_EPSILON : 0;
  return [noData - slack, noData + slack];
}
