/** Cell centres along one axis. */
export type Spacing = Readonly<{ first: number; step: number; count: number }>;

/** In cells. It admits Gaussian latitudes, which stray about 0.01, and coordinates written with few decimals. */
const EVEN_TOLERANCE = 0.05;
const FLOAT32_EPSILON = 2 ** -23;

/** Longitudes that jump a whole turn, as 350, 0, 10 do, are made to run on. */
export function unwrapLongitudes(longitudes: Float64Array): Float64Array {
  const unwrapped = longitudes.slice();
  for (let at = unwrapped.length - 2; at >= 0 && unwrapped.length > 2; at--) {
    unwrapped[at]! -= 360 * Math.round((unwrapped[at]! - unwrapped[at + 1]!) / 360);
  }
  // As in GDAL, a grid that lies wholly beyond 180° moves west. One from 0° to 360° stays.
  return Math.min(unwrapped[0]!, unwrapped.at(-1)!) > 180 ? unwrapped.map((value) => value - 360) : unwrapped;
}

/** The line through the first and last value, as GDAL draws it. Undefined if any value lies off it. */
export function evenSpacing(values: Float64Array): Spacing | undefined {
  const [first, last, count] = [values[0]!, values.at(-1)!, values.length];
  const step = (last - first) / (count - 1);
  // Values that have been float32 keep its rounding, even in a wider type or a turn away.
  const rounding = 2 * FLOAT32_EPSILON * Math.max(Math.abs(first), Math.abs(last));
  const tolerance = Math.min(EVEN_TOLERANCE * Math.abs(step) + rounding, Math.abs(step) / 2);
  const isEven = values.every((value, index) => Math.abs(value - first - index * step) <= tolerance);
  return isEven && step !== 0 && Number.isFinite(step) ? { first, step, count } : undefined;
}
