// Small files of the formats that Sedona's loaders name, written here so that their cells are plain to see.

const int = (value: number) => Buffer.from(Int32Array.of(value).buffer).reverse();
const text = (value: string) => [int(value.length), Buffer.from(value.padEnd(Math.ceil(value.length / 4) * 4, '\0'))];
const NO_LIST = [int(0), int(0)];
const [DIMENSIONS, VARIABLES, DOUBLE] = [10, 11, 6];

/** A classic NetCDF file of doubles, with no attributes. */
function classicNetCdf(dimensions: Record<string, number>, variables: Record<string, [string[], number[]]>) {
  const names = Object.keys(dimensions);
  const header = (start: number) =>
    Buffer.concat([
      Buffer.from('CDF\x01'),
      int(0),
      int(DIMENSIONS),
      int(names.length),
      ...names.flatMap((name) => [...text(name), int(dimensions[name]!)]),
      ...NO_LIST,
      int(VARIABLES),
      int(Object.keys(variables).length),
      ...Object.entries(variables).flatMap(([name, [over, { length }]]) => [
        ...text(name),
        int(over.length),
        ...over.map((dimension) => int(names.indexOf(dimension))),
        ...NO_LIST,
        int(DOUBLE),
        int(length * 8),
        int((start += length * 8) - length * 8),
      ]),
    ]);
  const cells = Float64Array.from(Object.values(variables).flatMap(([, values]) => values));
  return new Uint8Array(Buffer.concat([header(header(0).length), Buffer.from(cells.buffer).swap64()]));
}

const OZONE = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

export const LOADER_FILES = {
  'dem.asc': 'ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n7 8 9\n4 -9999 6\n',
  'air.nc': classicNetCdf(
    { time: 2, lat: 2, lon: 3 },
    {
      lat: [['lat'], [51, 50]],
      lon: [['lon'], [5, 6, 7]],
      O3: [['time', 'lat', 'lon'], OZONE],
      NO2: [['time', 'lat', 'lon'], OZONE.map((value) => value * 10)],
    },
  ),
};
