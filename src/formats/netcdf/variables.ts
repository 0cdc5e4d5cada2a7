import { sourceError } from '../../util/errors.ts';
import { closest } from '../../util/suggest.ts';
import type { Opening } from '../opening.ts';
import { openClassic } from './classic.ts';
import { findNear, textOf, type Dataset, type Variable } from './dataset.ts';

const MOST_LISTED = 40;

export async function openDataset(opening: Opening): Promise<Dataset> {
  const start = String.fromCharCode(...(await opening.header.read({ offset: 0, length: 4 })));
  if (start.startsWith('CDF')) return openClassic(opening);
  if (start === '\x89HDF') return (await import('./hdf5/open.ts')).openHdf5(opening);
  throw sourceError(opening.header.name, 'is not a NetCDF file, so it has no variables. Open it with read_raster.');
}

function isGrid({ dimensions, type }: Variable): boolean {
  return dimensions.length >= 2 && type !== undefined;
}

/** Leaves out what only describes other variables: their coordinates and the bounds of their cells. */
function rasterVariables(dataset: Dataset): Variable[] {
  const describing = new Set(
    dataset.variables.flatMap((variable) =>
      ['coordinates', 'bounds', 'climatology']
        .flatMap((attribute) => textOf(variable, attribute)?.split(/[\s,]+/) ?? [])
        .map((name) => findNear(dataset, variable, name))
        .filter((named) => named !== variable),
    ),
  );
  // Subsetting tools often keep the bounds and drop the attribute that names them.
  const isBounds = ({ name, dimensions }: Variable): boolean =>
    /_(bnds|bounds)$/.test(name) && dimensions.at(-1)!.length <= 4;
  return dataset.variables.filter((variable) => isGrid(variable) && !describing.has(variable) && !isBounds(variable));
}

/** The variables that can be read as rasters. */
export async function listVariables(
  opening: Opening,
): Promise<{ name: string; dimensions: { name: string; length: number }[] }[]> {
  return rasterVariables(await openDataset(opening)).map((variable) => ({
    name: variable.name,
    dimensions: variable.dimensions.map(({ name, length }) => ({ name, length })),
  }));
}

function listed(variables: readonly Variable[]): string {
  const names = variables.slice(0, MOST_LISTED).map(({ name }) => name);
  return names.join(', ') + (variables.length > MOST_LISTED ? ` and ${variables.length - MOST_LISTED} more` : '');
}

/** A variable in a group goes by its path, or by its own name where no other has that. */
export function chooseVariable(dataset: Dataset, file: string, wanted: string | undefined): Variable {
  const rasters = rasterVariables(dataset);
  const refuse = (cause: string): never => {
    throw sourceError(file, cause);
  };
  const askToChoose = (cause: string, among: readonly Variable[]): never =>
    refuse(`${cause}: ${listed(among)}. Choose one with variable => '${among[0]!.name}'.`);

  if (wanted === undefined) {
    if (rasters.length > 1) askToChoose(`has ${rasters.length} variables`, rasters);
    return rasters[0] ?? refuse('has no variable of numbers with two or more dimensions, so it holds no raster.');
  }
  const exact = dataset.variables.filter(({ name }) => name === wanted.replace(/^\//, ''));
  const found = exact.length > 0 ? exact : dataset.variables.filter(({ name }) => name.endsWith(`/${wanted}`));
  if (found.length > 1) askToChoose(`has ${wanted} in several groups`, found);
  if (found[0] && isGrid(found[0])) return found[0];

  const choices = rasters.length > 0 ? `Choose from ${listed(rasters)}.` : 'It holds no raster.';
  if (found[0]) refuse(`has ${wanted}, but not as numbers with two or more dimensions. ${choices}`);
  const likely = closest(
    wanted,
    rasters.map(({ name }) => (wanted.includes('/') ? name : name.split('/').at(-1)!)),
  );
  return refuse(`has no variable named '${wanted}'. ${likely ? `Did you mean ${likely}?` : choices}`);
}
