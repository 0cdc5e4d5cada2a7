import { sourceError } from '../../util/errors.ts';
import type { Opening } from '../opening.ts';
import { imageId, type RasterFile } from '../stored-image.ts';
import { readBandNames } from './band-names.ts';
import { UNNAMED_DIMENSION } from './dataset.ts';
import { bandImages, countBands } from './images.ts';
import { chooseAxes, readPosition } from './position.ts';
import { readMeaning } from './validity.ts';
import { chooseVariable, openDataset } from './variables.ts';

export async function readNetCdf(opening: Opening): Promise<RasterFile> {
  const { name, origin } = opening.header;
  const dataset = await openDataset(opening);
  const variable = chooseVariable(dataset, name, opening.variable?.name);
  const empty = variable.dimensions.find(({ length }) => length === 0);
  if (empty) throw sourceError(name, `has no cells in ${variable.name}: its dimension ${empty.name} is empty.`);
  const shape = variable.dimensions.map(({ length }) => length);
  const axes = chooseAxes(dataset, variable, name, opening.variable);
  countBands(name, { shape, ...axes });

  const storage = await variable.storage();
  const { crs, transform, bottomUp, notice } = await readPosition(dataset, variable, axes);
  // With no coordinates to go by, GDAL reads NetCDF from the bottom up, and other HDF5 from the top down.
  const isPlainHdf5 = variable.dimensions[axes.y]!.name.startsWith(UNNAMED_DIMENSION) && !/\.nc4?$/i.test(name);
  const arrangement = { shape, ...axes, bottomUp: bottomUp ?? !isPlainHdf5 };
  const meaning = readMeaning(dataset, variable, storage.format);
  const images = bandImages(`${imageId(origin)} ${variable.name}`, storage, arrangement, meaning);
  const nameOf = await readBandNames(dataset, variable, arrangement);

  const { noData, scale, offset } = meaning;
  return {
    name,
    grid: { crs, transform, width: shape[axes.x]!, height: shape[axes.y]! },
    bands: images.map((image, band) => ({ image, sample: 0, noData, scale, offset, name: nameOf(band) })),
    notices: [...(notice ? [notice] : []), ...meaning.notices].map((text) => `${name} ${text}`),
  };
}
