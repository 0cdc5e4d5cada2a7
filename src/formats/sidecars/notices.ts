// Notices that a format's reader may give, and that are taken back if a sidecar mends their cause.

export function unknownCrsNotice(name: string): string {
  return `${name} names a CRS that Tileframe does not know. Give it one with crs => 'EPSG:…'.`;
}

export function controlPointsNotice(name: string): string {
  return `${name} has only ground control points, so it cannot be put on the map. Warp it with gdalwarp first.`;
}
