// What a satellite would see of the landscape on a given day.

import { CELL_METRES, eachCell, SIZE, type Landscape } from './landscape.ts';
import { fade, fractal, seededRandom } from './noise.ts';

export const BANDS = ['red', 'green', 'blue', 'nir'] as const;

export type BandName = (typeof BANDS)[number];

/** Reflectance times 10,000, in the order of BANDS. */
const SPECTRA = {
  paleSoil: [1950, 1600, 1150, 2750],
  darkSoil: [1150, 950, 680, 1750],
  leaves: [400, 820, 360, 4700],
  forest: [290, 520, 280, 3000],
  water: [330, 640, 680, 190],
  cloud: [5200, 5300, 5500, 5600],
};

function mix(a: number, b: number, share: number): number {
  return a + (b - a) * share;
}

export type Imagery = Readonly<{ bands: Record<BandName, Uint16Array>; cloud: Uint8Array }>;

/** Returns a function from a day of the year, and a cloudiness from 0 to 1, to that day's image. */
export function createCamera({
  elevation,
  water,
  forest,
  hedge,
  field,
  fields,
}: Landscape): (day: number, cloudiness: number) => Imagery {
  const [patchiness, crowns] = [eachCell(fractal(5, 40, 3)), eachCell(fractal(6, 5, 2))];
  const light = eachCell((col, row, index) => {
    const downhill = col > 0 && row > 0 ? (elevation[index - SIZE - 1]! - elevation[index]!) / CELL_METRES : 0;
    return Math.min(1.35, Math.max(0.6, 1 + 0.3 * downhill)) + 0.14 * crowns[index]! * forest[index]!;
  });

  return (day, cloudiness) => {
    const random = seededRandom(day);
    const billows = eachCell(fractal(day, 230, 5)).map((value) => value - (1 - cloudiness));
    const cloud = billows.map((value) => fade(0, 0.3, value));
    const shadow = eachCell((col, row) =>
      fade(0, 0.12, billows[Math.min(row + 22, SIZE - 1) * SIZE + Math.min(col + 14, SIZE - 1)]!),
    );
    const greenness = eachCell((_, __, index) => {
      const here = fields[field[index]!];
      const growth = here ? Math.exp(-(((day - here.crop.peak - here.delay) / here.crop.season) ** 2)) : 0.72;
      return Math.min(1, Math.max(0, growth * (0.9 + 0.13 * patchiness[index]!)));
    });
    const leafiness = 0.45 + 0.55 * fade(70, 150, day) * fade(320, 240, day);

    const image = (band: number): Uint16Array => {
      const of = (name: keyof typeof SPECTRA): number => SPECTRA[name][band]!;
      const cells = eachCell((_, __, index) => {
        const soil = mix(
          of('darkSoil'),
          of('paleSoil'),
          (fields[field[index]!]?.soil ?? 0.4) + 0.22 * patchiness[index]!,
        );
        const trees = mix(of('darkSoil') * 0.7, of('forest'), leafiness) * (1 + 0.16 * patchiness[index]!);
        const ground =
          mix(mix(soil, of('leaves'), greenness[index]!), trees, Math.max(forest[index]!, hedge[index]!)) *
          light[index]!;
        const surface = mix(ground, of('water'), water[index]!) * (1 - 0.5 * shadow[index]!);
        return Math.max(1, mix(surface, of('cloud'), cloud[index]!) + 40 * (random() - 0.5));
      });
      return new Uint16Array(cells);
    };
    const bands = Object.fromEntries(BANDS.map((name, band) => [name, image(band)])) as Imagery['bands'];
    return {
      bands,
      cloud: new Uint8Array(billows.map((value, index) => (value > 0 ? 1 : shadow[index]! > 0 ? 2 : 0))),
    };
  };
}
