// What a variable's attributes say about its stored numbers, read as GDAL reads it.

import { fitNoData, integerRange } from '../no-data.ts';
import type { SampleType } from '../stored-image.ts';
import { numberOf, numbersOf, textOf, type ChunkFormat, type Dataset, type NumberType } from './dataset.ts';
import type { Variable } from './dataset.ts';
import { NUMBER_TYPES } from './numbers.ts';
import type { Plane } from './plane.ts';

export type CellMeaning = Readonly<{
  /** The file's type, unsigned if an attribute says so. */
  storedType: NumberType;
  type: SampleType;
  fill: number | undefined;
  noData: number | null;
  valid: Plane['valid'];
  scale: number;
  offset: number;
  notices: readonly string[];
}>;

/** GDAL takes no notice of a `valid_min` or `valid_max` that stands alone. */
function statedRange(variable: Variable): readonly number[] {
  const range = numbersOf(variable, 'valid_range');
  return range.length === 2 ? range : [...numbersOf(variable, 'valid_min'), ...numbersOf(variable, 'valid_max')];
}

/** Classic files have only signed integers, so writers mark unsigned ones in several ways. */
function isMarkedUnsigned(dataset: Dataset, variable: Variable): boolean {
  const mark = textOf(variable, '_Unsigned')?.toLowerCase();
  if (variable.type !== 'int8') return variable.type === 'int16' && mark === 'true';
  const range = statedRange(variable).join();
  if (range === '0,255' || range === '-128,127') return range === '0,255';
  return mark ? mark === 'true' : dataset.attributes.has('GDAL') && !dataset.attributes.has('_NCProperties');
}

function rangeOf(variable: Variable, type: SampleType, asStored: (value: number) => number): [number[], string?] {
  const range = statedRange(variable).map(asStored);
  const [low = NaN, high = NaN] = range;
  if (range.length !== 2 || !(low <= high)) return [[]];
  if (type.startsWith('float')) return [type === 'float32' ? range.map(Math.fround) : range];

  const attribute = variable.attributes.get('valid_range') ?? variable.attributes.get('valid_min');
  const looksUnpacked =
    variable.attributes.has('scale_factor') && typeof attribute === 'object' && attribute.type.startsWith('float');
  if (!looksUnpacked) return [range.map(Math.trunc)];
  const stated = `gives ${variable.name} a valid range of ${low} to ${high} as floats, though it is packed in integers.`;
  return range.every(Number.isInteger)
    ? [range, `${stated} As in GDAL, packed values outside it are NoData. If it is wrong, delete it with ncatted.`]
    : [[], `${stated} The range is ignored.`];
}

export function readMeaning(dataset: Dataset, variable: Variable, format: ChunkFormat): CellMeaning {
  const { bytes } = NUMBER_TYPES[format.type];
  const unsigned = isMarkedUnsigned(dataset, variable);
  const storedType = unsigned ? (`u${format.type}` as NumberType) : format.type;
  const type = storedType === 'int64' || storedType === 'uint64' ? 'float64' : storedType;
  const asStored = (value: number): number => (unsigned && value < 0 ? value + 256 ** bytes : value);
  const fitted = (value: number | undefined): number | null =>
    value === undefined ? null : fitNoData(asStored(value), type);

  const markers = [...numbersOf(variable, '_FillValue'), ...numbersOf(variable, 'missing_value')];
  // Every value of a byte is likely to be in use, so its default fill is not NoData.
  let noData = fitted(markers[0] ?? (bytes > 1 ? format.fill : undefined));
  const [[low, high], rangeNotice] = rangeOf(variable, type, asStored);
  let valid: CellMeaning['valid'];
  if (low !== undefined && high !== undefined) {
    const spare = type.startsWith('float') ? [NaN] : integerRange(type).filter((end) => end < low || end > high);
    noData ??= spare[0] ?? null;
    if (noData !== null) valid = { low, high, replacement: noData };
  }

  const notices = rangeNotice ? [rangeNotice] : [];
  const isHidden = (value: number | null): boolean =>
    value === null || Number.isNaN(value) || value === noData || (!!valid && (value < valid.low || value > valid.high));
  const unmasked = markers.find((marker) => !isHidden(fitted(marker)));
  if (unmasked !== undefined) {
    notices.push(
      `marks missing cells of ${variable.name} with both ${markers[0]} and ${unmasked}. As in GDAL, only the first is NoData; hide the other with rf_mask_by_value.`,
    );
  }
  return {
    storedType,
    type,
    fill: format.fill === undefined ? undefined : asStored(format.fill),
    noData,
    valid,
    scale: numberOf(variable, 'scale_factor') ?? 1,
    offset: numberOf(variable, 'add_offset') ?? 0,
    notices,
  };
}
