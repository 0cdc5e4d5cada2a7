/** Between two nearby lon/lat points; infinite if the first is missing. */
export function metresApart(point, [longitude, latitude]) {
  if (!point) return Infinity;
  const east = (((point[0] - longitude + 540) % 360) - 180) * Math.cos((latitude * Math.PI) / 180);
  return Math.hypot(east, point[1] - latitude) * 111_320;
}
