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

/** A file's NoData tag. GDAL narrows it to float32 even where that makes it infinite. */
export function noDataOfTag(text: string | undefined, type: SampleType): number | null {
  const value = parseNoData(text);
  return fitNoData(value, type) ?? (value !== null && type === 'float32' ? Math.fround(value) : null);
}

/** GDAL takes two floats of either width as equal when |a - b| < 2ε|a + b|, with float32's ε. */
const NEAR_RATIO = (1 + 2 * FLOAT32_EPSILON) / (1 - 2 * FLOAT32_EPSILON);

/**
 * The samples that count as NoData. Near the largest float GDAL's a + b overflows, and all values for which it does
 * are equal. Files count on that: it is how a tag of -3.4e38 hides cells of -3.4028235e38.
 */
export function noDataRange(noData: number | null, type: SampleType): readonly [low: number, high: number] {
  if (noData === null) return [NaN, NaN];
  if (!type.startsWith('float') || !Number.isFinite(noData)) return [noData, noData];
  const size = Math.abs(noData);
  const [largest, halfStep] = type === 'float32' ? [FLOAT32_MAX, 2 ** 103] : [Number.MAX_VALUE, 2 ** 970];
  const [near, far] =
    size > largest / 2 ? [largest - size + halfStep, largest] : [size / NEAR_RATIO, size * NEAR_RATIO];
  return noData < 0 ? [-far, -near] : [near, far];
}
