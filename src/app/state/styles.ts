// How a result is drawn until the person says otherwise.

import type { Style } from '../../link/state.ts';
import type { ResultFacts } from '../../workspace/run-script.ts';

const PLAIN = { ramp: 'viridis', reversed: false, percentile: 2, opacity: 1, outlines: true };

const RAMP_BY_NAME: readonly (readonly [RegExp, string])[] = [
  [/ndvi|evi$|savi|nbr/i, 'red-green'],
  [/nd[wm]i/i, 'brown-teal'],
  [/diff|change|anomal/i, 'red-blue'],
];

/** `like` keeps the settings that have nothing to do with the column. */
export function styleFor(columns: readonly string[], like: Style | null): Style {
  const ramp = RAMP_BY_NAME.find(([pattern]) => pattern.test(columns[0]!))?.[1] ?? PLAIN.ramp;
  return {
    ...PLAIN,
    columns: [...columns],
    ramp,
    opacity: like?.opacity ?? PLAIN.opacity,
    outlines: like?.outlines ?? PLAIN.outlines,
  };
}

/** The table shows the mapped column as the map does, and the others in grey. */
export function thumbnailStyle(column: string, mapped: Style | null): Style {
  const own =
    mapped?.columns.length === 1 && mapped.columns[0] === column
      ? mapped
      : { ...PLAIN, columns: [column], ramp: 'grey' };
  return { ...own, opacity: PLAIN.opacity, outlines: PLAIN.outlines };
}

const TRUE_COLOURS = [
  ['red', 'green', 'blue'],
  ['b04', 'b03', 'b02'],
];

export function trueColour(tileColumns: readonly string[]): string[] | undefined {
  const named = (name: string): string[] => tileColumns.filter((column) => column.toLowerCase() === name).slice(0, 1);
  return TRUE_COLOURS.map((names) => names.flatMap(named)).find(({ length }) => length === 3);
}

/** A column that has just been added is shown. Otherwise the style stays, as long as its columns do. */
export function styleForResult(
  { tileColumns }: ResultFacts,
  before: ResultFacts | null,
  style: Style | null,
): Style | null {
  if (tileColumns.length === 0) return style;
  const related = before?.tileColumns.some((column) => tileColumns.includes(column));
  const added = related ? tileColumns.findLast((column) => !before!.tileColumns.includes(column)) : undefined;
  if (added) return styleFor([added], style);
  if (style?.columns.every((column) => tileColumns.includes(column))) return style;
  const index = tileColumns.findLast((column) => RAMP_BY_NAME.some(([pattern]) => pattern.test(column)));
  return styleFor(index ? [index] : (trueColour(tileColumns) ?? [tileColumns[0]!]), style);
}
