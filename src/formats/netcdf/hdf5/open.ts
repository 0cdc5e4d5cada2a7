// NetCDF-4 is HDF5 with conventions: a variable is an array, and a dimension is an array marked as a scale.

import { getOrCreate } from '../../../util/collections.ts';
import type { Opening } from '../../opening.ts';
import { numberOf, numbersOf, textOf, UNNAMED_DIMENSION } from '../dataset.ts';
import type { Attributes, Dataset, Variable } from '../dataset.ts';
import { numberTypeOf, readAttributes } from './attributes.ts';
import { Hdf5File } from './library.ts';
import { readStorage, type StoredArray } from './storage.ts';
import { readSuperblock, unsignedAt, type Superblock } from './structures.ts';

type DescribedArray = StoredArray & Readonly<{ attributes: Attributes }>;

const ObjectType = { group: 0, array: 1 } as const;
const DIMENSION_ONLY = 'This is a netCDF dimension but not a netCDF variable';
/** Marks a variable that has a dimension's name without being its coordinates. */
const RENAMED = '_nc4_non_coord_';

/** Links to other places are not followed, and an object with two names is listed under the first. */
async function listArrays(file: Hdf5File, group: string, seen: Set<number>): Promise<DescribedArray[]> {
  const arrays: DescribedArray[] = [];
  for (const name of await file.ask((library, id) => library.get_names(id, group || '/', false))) {
    const path = `${group}/${name}`;
    const type = await file.ask((library, id) => library.get_type(id, path));
    if (type !== ObjectType.group && type !== ObjectType.array) continue;
    const address = unsignedAt(await file.ask((library, id) => library.create_object_reference(id, path)), 0, 8);
    if (seen.has(address)) continue;
    seen.add(address);
    if (type === ObjectType.group) {
      arrays.push(...(await listArrays(file, path, seen)));
      continue;
    }
    const metadata = await file.ask((library, id) => library.get_dataset_metadata(id, path));
    const filters = await file.ask((library, id) => library.get_dataset_filters(id, path));
    const attributes = await readAttributes(file, path);
    arrays.push({ path, address, metadata, filters, attributes, shape: metadata.shape ?? [] });
  }
  return arrays;
}

function variablesOf(superblock: Superblock, arrays: readonly DescribedArray[]): Variable[] {
  const scales = arrays.filter((array) => textOf(array, 'CLASS') === 'DIMENSION_SCALE');
  const byAddress = new Map(scales.map((scale) => [scale.address, scale]));
  const byId = new Map(scales.map((scale) => [numberOf(scale, '_Netcdf4Dimid') ?? -1, scale]));
  const scaleOf = (array: DescribedArray, axis: number): DescribedArray | undefined =>
    axis === 0 && byAddress.has(array.address)
      ? array
      : (byAddress.get(numbersOf(array, 'DIMENSION_LIST')[axis]!) ??
        byId.get(numbersOf(array, '_Netcdf4Coordinates')[axis]!));

  const dimensions = new Map<DescribedArray, { name: string; path: string; length: number }>();
  const stored = arrays.filter((array) => !textOf(array, 'NAME')?.startsWith(DIMENSION_ONLY));
  return stored.map((array) => {
    const type = numberTypeOf(array.metadata);
    return {
      name: array.path.slice(1).replace(RENAMED, ''),
      type,
      attributes: array.attributes,
      storage: () => readStorage(superblock, array, type ?? 'uint8'),
      dimensions: array.shape.map((length, axis) => {
        const scale = scaleOf(array, axis);
        if (!scale) return { name: UNNAMED_DIMENSION + axis, path: '', length };
        const own = { name: scale.path.split('/').at(-1)!, path: scale.path.slice(1), length };
        if (!(array.metadata.maxshape![axis]! > length)) return own;
        // An unlimited dimension is as long as the longest variable along it.
        const shared = getOrCreate(dimensions, scale, () => own);
        shared.length = Math.max(shared.length, length);
        return shared;
      }),
    };
  });
}

export async function openHdf5(opening: Opening): Promise<Dataset> {
  const superblock = await readSuperblock(opening);
  return Hdf5File.whileOpen(superblock, async (file) => ({
    attributes: await readAttributes(file, '/'),
    variables: variablesOf(superblock, await listArrays(file, '', new Set())),
  }));
}
