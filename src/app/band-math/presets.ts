import { quoteName } from '../../sql/parse/tokens.ts';

export type Preset = Readonly<{ name: string; meaning: string; expression: string }>;

type Role = 'green' | 'red' | 'nir' | 'swir';

/** Band numbers mean different things on each sensor, so the product's name in a file's path decides where it can. */
const SENSORS: readonly Readonly<{ product: RegExp; bands: Record<Role, number> }>[] = [
  { product: /(?<![a-z])(L[ET]0?[457]|L[457])(?![a-z])/i, bands: { green: 2, red: 3, nir: 4, swir: 7 } },
  { product: /(?<![a-z])(L[CO]0?[89]|L[89]|L30)(?![a-z])/i, bands: { green: 3, red: 4, nir: 5, swir: 7 } },
  { product: /M[OYC]D\d\d/i, bands: { green: 4, red: 1, nir: 2, swir: 7 } },
  {
    product: /(?<![a-z])(S2[ABC]?|S30|T\d\d[A-Z]{3})(?![a-z])|sentinel/i,
    bands: { green: 3, red: 4, nir: 8, swir: 12 },
  },
];

const NAMES: Readonly<Record<Role, RegExp>> = {
  green: /^green$/i,
  red: /^red$/i,
  nir: /^nir(08)?$/i,
  swir: /^swir(2|22)?$/i,
};

const INDICES = [
  { name: 'ndvi', meaning: 'Vegetation', of: ['nir', 'red'] },
  { name: 'ndwi', meaning: 'Open water', of: ['green', 'nir'] },
  { name: 'nbr', meaning: 'Burn scars', of: ['nir', 'swir'] },
] as const;

function numbering(columns: readonly string[], source: string): Partial<Record<Role, number>> {
  const named = SENSORS.find(({ product }) => product.test(source));
  if (named) return named.bands;
  // The fourth band of a colour image is near infrared, as in aerial photographs.
  if (columns.length === 4 && columns.some((column) => NAMES.red.test(column))) return { nir: 4 };
  const has = (name: string): boolean => columns.some((column) => column.toUpperCase() === name);
  if (has('B08') || (has('B8') && !has('B5'))) return SENSORS[3]!.bands;
  return has('B4') && has('B5') && !has('B1') ? SENSORS[1]!.bands : {};
}

/** The usual indices that these tile columns allow. */
export function presetsFor(columns: readonly string[], source: string): Preset[] {
  const numbers = numbering(columns, source);
  const columnOf = (role: Role): string | undefined =>
    columns.find((column) => NAMES[role].test(column)) ??
    columns.find((column) => Number(/^b(?:and)?_?(\d+)$/i.exec(column)?.[1]) === numbers[role]);
  return INDICES.flatMap(({ name, meaning, of }) => {
    const [a, b] = of.flatMap((role) => columnOf(role) ?? []).map(quoteName);
    return b ? { name, meaning, expression: `(${a} - ${b}) / (${a} + ${b})` } : [];
  });
}
