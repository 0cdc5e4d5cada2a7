import { isInvertible, moveOrigin, type Affine } from '../../geo/affine.ts';
import { damagedSidecar, parseDecimal, splitName, type TextSidecar } from './find.ts';

/** In GDAL's order. For `a.tif` they are `a.tfw`, `a.tifw` and `a.wld`. */
export function worldFileNames(rasterName: string): string[] {
  const [stem, extension] = splitName(rasterName);
  const own = extension.length >= 2 ? [`${extension[0]}${extension.at(-1)}w`, `${extension}w`] : [];
  const inCapitals = extension !== extension.toLowerCase();
  return [...own, ...(/^jpe?g$/i.test(extension) ? ['jpw'] : []), 'wld'].map(
    (ending) => `${stem}.${inCapitals ? ending.toUpperCase() : ending}`,
  );
}

/** Six numbers, one to a line. The last two are the centre of the first cell. */
export function parseWorldFile({ name, text }: TextSidecar): Affine {
  const lines = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(0, 6);
  if (lines.length < 6) throw damagedSidecar(name, `has ${lines.length} of the six lines of a world file`);
  // Words may follow a number. More digits may not: they would be its thousands.
  const spellings = lines.map((line) => line.replace(/\s+[^\s\d.,].*/s, ''));
  const usesPoints = spellings.some((spelling) => spelling.includes('.'));
  const [a, d, b, e, c, f] = spellings.map((spelling) => {
    const value = usesPoints && /,\d{3}$/.test(spelling) ? NaN : parseDecimal(spelling);
    if (Number.isNaN(value))
      throw damagedSidecar(name, `has '${spelling.slice(0, 40)}' where a world file has a plain number`);
    return value;
  });
  const transform = moveOrigin([a!, b!, c!, d!, e!, f!], -0.5, -0.5);
  if (!isInvertible(transform)) throw damagedSidecar(name, 'gives cells of no size');
  return transform;
}
