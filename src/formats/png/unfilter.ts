const NONE = 0;
const LEFT = 1;
const ABOVE = 2;
const AVERAGE = 3;
const PAETH = 4;

/** Whichever neighbour is nearest to left + above - corner. */
function paeth(left: number, above: number, corner: number): number {
  const fromLeft = Math.abs(above - corner);
  const fromAbove = Math.abs(left - corner);
  const fromCorner = Math.abs(left + above - 2 * corner);
  if (fromLeft <= fromAbove && fromLeft <= fromCorner) return left;
  return fromAbove <= fromCorner ? above : corner;
}

/** Adds each byte's prediction back, in place. `step` is the bytes in a pixel, rounded up. */
export function unfilter(filter: number, row: Uint8Array, above: Uint8Array, step: number): void {
  const { length } = row;
  switch (filter) {
    case NONE:
      return;
    case LEFT:
      for (let at = step; at < length; at++) row[at]! += row[at - step]!;
      return;
    case ABOVE:
      for (let at = 0; at < length; at++) row[at]! += above[at]!;
      return;
    case AVERAGE:
      for (let at = 0; at < step; at++) row[at]! += above[at]! >> 1;
      for (let at = step; at < length; at++) row[at]! += (row[at - step]! + above[at]!) >> 1;
      return;
    case PAETH:
      for (let at = 0; at < step; at++) row[at]! += above[at]!;
      for (let at = step; at < length; at++) row[at]! += paeth(row[at - step]!, above[at]!, above[at - step]!);
      return;
    default:
      throw new Error(`a row has the unknown filter ${filter}`);
  }
}
