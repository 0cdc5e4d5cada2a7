// Reductions of float64 cells. NoData is skipped.

function sumOfPair(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

/**
 * Adds cells to six running float64 figures at `state`: count, origin, sum and sum of squares about the origin, minimum
 * and maximum. The origin is the first valid cell, which keeps the variance of large, close values from cancelling.
 */
export function summarize(state: usize, cells: usize, cellCount: usize): void {
  const end = cells + cellCount * 8;
  if (load<f64>(state) == 0) {
    while (cells < end && isNaN(load<f64>(cells))) cells += 8;
    if (cells == end) return;
    store<f64>(state, isFinite(load<f64>(cells)) ? load<f64>(cells) : 0, 8);
  }
  // Pad to a whole round of four cells.
  v128.store(end, f64x2.splat(NaN));
  store<f64>(end, NaN, 16);

  const origin = v128.load64_splat(state, 8);
  let counts = i64x2.splat(0);
  let sums = f64x2.splat(0);
  let squares = sums;
  let lows = v128.load64_splat(state, 32);
  let highs = v128.load64_splat(state, 40);
  for (; cells < end; cells += 32) {
    const a = v128.load(cells);
    const b = v128.load(cells, 16);
    const aValid = f64x2.eq(a, a);
    const bValid = f64x2.eq(b, b);
    const aOffset = v128.and(f64x2.sub(a, origin), aValid);
    const bOffset = v128.and(f64x2.sub(b, origin), bValid);
    counts = i64x2.sub(counts, i64x2.add(aValid, bValid));
    sums = f64x2.add(sums, f64x2.add(aOffset, bOffset));
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(aOffset, aOffset), f64x2.mul(bOffset, bOffset)));
    // pmin and pmax keep their first operand when the second is NaN.
    lows = f64x2.pmin(f64x2.pmin(lows, a), b);
    highs = f64x2.pmax(f64x2.pmax(highs, a), b);
  }
  store<f64>(state, load<f64>(state) + <f64>(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1)));
  store<f64>(state, load<f64>(state, 16) + sumOfPair(sums), 16);
  store<f64>(state, load<f64>(state, 24) + sumOfPair(squares), 24);
  store<f64>(state, min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1)), 32);
  store<f64>(state, max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1)), 40);
}

/** Cells to RGBA pixels: a cell indexes a 256-colour palette, or without one is the packed colour. NoData is clear. */
export function paint(target: usize, cells: usize, cellCount: usize, palette: usize): void {
  for (let i: usize = 0; i < cellCount; i++) {
    const cell = load<f64>(cells + i * 8);
    const colour = palette ? load<u32>(palette + (min<u32>(<u32>cell, 255) << 2)) : (<u32>cell) | 0xff000000;
    store<u32>(target + i * 4, isNaN(cell) ? 0 : colour);
  }
}
