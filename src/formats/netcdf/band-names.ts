import { sequence } from '../../util/collections.ts';
import { coordinateVariable, readCoordinates } from './coordinates.ts';
import { textOf, type Dataset, type Dimension, type Variable } from './dataset.ts';
import { bandPosition, type Arrangement } from './images.ts';
import { formatTimes } from './times.ts';

/** Times are often stored one beside each step's cells. Names are not worth a request for every band. */
const MOST_REQUESTS = 32;

/** `time=2020-01-01` or `level=850`, or `time[0]` where the dimension's values are not to hand. */
async function labelsAlong(dataset: Dataset, variable: Variable, dimension: Dimension): Promise<string[]> {
  const coordinate = coordinateVariable(dataset, variable, dimension);
  const values = coordinate && (await readCoordinates(coordinate, MOST_REQUESTS));
  if (!values) return sequence(dimension.length).map((index) => `${dimension.name}[${index}]`);
  const digits = coordinate.type === 'float32' ? 7 : 15;
  const texts =
    formatTimes(values, textOf(coordinate, 'units'), textOf(coordinate, 'calendar')) ??
    Array.from(values, (value) => (Number.isInteger(value) ? value : Number(value.toPrecision(digits))));
  return texts.map((text) => `${dimension.name}=${text}`);
}

/** Gives the name of each band by its index. A variable of two dimensions lends its one band its own name. */
export async function readBandNames(
  dataset: Dataset,
  variable: Variable,
  arrangement: Arrangement,
): Promise<(band: number) => string> {
  const labels: string[][] = [];
  for (const [axis, dimension] of variable.dimensions.entries()) {
    labels.push(
      axis === arrangement.x || axis === arrangement.y ? [] : await labelsAlong(dataset, variable, dimension),
    );
  }
  return (band) =>
    bandPosition(arrangement, band)
      .flatMap((index, axis) => labels[axis]![index] ?? [])
      .join(', ') || variable.name;
}
