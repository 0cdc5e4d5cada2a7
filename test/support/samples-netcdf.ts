import { gridFile, steps, writeClassic, writeNetCdf4 } from './netcdf.ts';

/** Two dates of 30 by 20 cells over the Alps, stored from the south up, with values that count from 0. */
export async function netCdfSamples(): Promise<Record<string, Uint8Array>> {
  const axes = { time: [0, 1], lat: steps(45.05, 0.1, 20), lon: steps(7.05, 0.1, 30) };
  return {
    'classic.nc': writeClassic({ ...gridFile(axes), unlimited: 'time' }),
    'netcdf4.nc': await writeNetCdf4(gridFile(axes, { chunks: [1, 8, 16] })),
  };
}
