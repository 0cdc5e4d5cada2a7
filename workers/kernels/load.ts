// Stored samples to float64 cells. This is the one place where NoData becomes NaN.

function loadPair<T>(at: usize): v128 {
  if (isFloat<T>()) return sizeof<T>() == 8 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
  if (sizeof<T>() == 4) {
    return isSigned<T>() ? f64x2.convert_low_i32x4_s(v128.load(at)) : f64x2.convert_low_i32x4_u(v128.load(at));
  }
  if (sizeof<T>() == 2) return f64x2.convert_low_i32x4_s(isSigned<T>() ? v128.load16x4_s(at) : v128.load16x4_u(at));
  return f64x2.convert_low_i32x4_s(i32x4.extend_low_i16x8_s(isSigned<T>() ? v128.load8x8_s(at) : v128.load8x8_u(at)));
}

function loadMasked<T>(at: usize, low: v128, high: v128): v128 {
  const cells = inline.always(loadPair<T>(at));
  // A true comparison sets every bit, which is a NaN.
  return v128.or(cells, isFloat<T>() ? v128.and(f64x2.ge(cells, low), f64x2.le(cells, high)) : f64x2.eq(cells, low));
}

function loadRow<T>(to: usize, from: usize, width: usize, sampleStep: usize, noDataLow: f64, noDataHigh: f64): void {
  const end = to + width * 8;
  if (sampleStep == sizeof<T>()) {
    const low = f64x2.splat(noDataLow);
    const high = f64x2.splat(noDataHigh);
    for (; to + 64 <= end; to += 64, from += 8 * sizeof<T>()) {
      v128.store(to, inline.always(loadMasked<T>(from, low, high)));
      v128.store(to, inline.always(loadMasked<T>(from + 2 * sizeof<T>(), low, high)), 16);
      v128.store(to, inline.always(loadMasked<T>(from + 4 * sizeof<T>(), low, high)), 32);
      v128.store(to, inline.always(loadMasked<T>(from + 6 * sizeof<T>(), low, high)), 48);
    }
  }
  for (; to < end; to += 8, from += sampleStep) {
    const cell = <f64>load<T>(from);
    store<f64>(to, cell >= noDataLow && cell <= noDataHigh ? NaN : cell);
  }
}

/**
 * Loads a rectangle of cells. `type` indexes SAMPLE_TYPES in src/formats/stored-image.ts, and steps are in bytes.
 * Samples from `noDataLow` to `noDataHigh` are NoData; both are NaN when none is.
 */
export function loadCells(
  type: i32,
  target: usize,
  targetRowStep: usize,
  source: usize,
  sourceRowStep: usize,
  sampleStep: usize,
  width: usize,
  rows: i32,
  noDataLow: f64,
  noDataHigh: f64,
): void {
  for (; rows > 0; rows--, target += targetRowStep, source += sourceRowStep) {
    if (type == 0) loadRow<u8>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else if (type == 1) loadRow<i8>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else if (type == 2) loadRow<u16>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else if (type == 3) loadRow<i16>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else if (type == 4) loadRow<u32>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else if (type == 5) loadRow<i32>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else if (type == 6) loadRow<f32>(target, source, width, sampleStep, noDataLow, noDataHigh);
    else loadRow<f64>(target, source, width, sampleStep, noDataLow, noDataHigh);
  }
}

export function fillCells(target: usize, rowStep: usize, width: usize, rows: i32, value: f64): void {
  for (; rows > 0; rows--, target += rowStep) {
    for (let i: usize = 0; i < width; i++) store<f64>(target + i * 8, value);
  }
}
