// Sedona's functions count bands from 1, and show a NoData cell as its marker.

import { local, type Cells } from '../raster/cells.ts';
import type { Band, Raster } from '../raster/raster.ts';
import { queryError } from '../util/errors.ts';
import { plural } from '../util/format.ts';

export function bandAt({ bands }: Raster, number = 1): Band {
  const band = bands[number - 1];
  if (band) return band;
  throw queryError(`There is no band ${number}: this raster has ${plural(bands.length, 'band')}, counted from 1.`);
}

/** Where the band has no marker, NoData stays NaN. */
export function cellsWithMarker({ cells, cellType: { noData } }: Band): Cells {
  return noData === null || Number.isNaN(noData) ? cells : local('fillNoData', cells, noData);
}
