// Moves float64 cells from one grid to another.

/** GDAL's nudge, so that a centre which lands on a cell edge takes the cell after it despite rounding. */
const EDGE_NUDGE = 1e-10;

/** Nearest neighbours along a line that starts at (col, row) of the source. Points outside the limits are left alone. */
export function sampleLine(
  target: usize,
  count: i32,
  source: usize,
  sourceWidth: i32,
  colLimit: f64,
  rowLimit: f64,
  col: f64,
  row: f64,
  colStep: f64,
  rowStep: f64,
): void {
  for (let i = 0; i < count; i++, target += 8) {
    const x = col + i * colStep + EDGE_NUDGE;
    const y = row + i * rowStep + EDGE_NUDGE;
    if (x >= 0 && y >= 0 && x < colLimit && y < rowLimit) {
      store<f64>(target, load<f64>(source + ((<usize>y * sourceWidth + <usize>x) << 3)));
    }
  }
}

/** Picks the cells whose int32 positions are listed at `positions`. */
export function gather(target: usize, source: usize, positions: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    store<f64>(target + i * 8, load<f64>(source + (load<usize>(positions + i * 4) << 3)));
  }
}

/** Fills the NoData cells of a rectangle of the target from a source of that rectangle's size. */
export function underlay(target: usize, targetRowStep: usize, source: usize, width: usize, rows: i32): void {
  for (; rows > 0; rows--, target += targetRowStep) {
    for (let i: usize = 0; i < width; i++, source += 8) {
      if (isNaN(load<f64>(target + i * 8))) store<f64>(target + i * 8, load<f64>(source));
    }
  }
}
