import { combine, extractBits, isAnyOf, operate } from '../raster/algebra.ts';
import { isFloat } from '../raster/cell-type.ts';
import type { Band, Raster } from '../raster/raster.ts';
import { TILE } from '../values/types.ts';
import { defineScalar, type CallContext, type ScalarFunction } from './define.ts';

/** Makes NoData of the cells where `marks` gives 1, or with `inverse`, of all the others. */
function applyMask(
  tile: Raster,
  mask: Raster,
  { notice }: CallContext,
  marks: (mask: Band) => Band,
  inverse = false,
): Raster {
  return combine([tile, mask], notice, (band, maskBand) => {
    // RasterFrames reads a mask's cells as whole numbers.
    const marked = marks(
      isFloat(maskBand!.cellType.base)
        ? { ...operate('roundTowardZero', maskBand!), cellType: { base: 'int32', noData: null } }
        : maskBand!,
    );
    return operate('hideWhere', band!, inverse ? operate('equal', operate('fillNoData', marked, 0), 0) : marked);
  });
}

function isNoData(band: Band): Band {
  return operate('equal', operate('isData', band), 0);
}

export const tileMasks: readonly ScalarFunction[] = [
  defineScalar({
    name: 'rf_mask',
    summary: 'Hides cells where the mask is NoData. A 0 in the mask hides nothing.',
    example: 'rf_mask(u, t)',
    params: ['tile: tile', 'mask: tile', 'inverse?: boolean'],
    returns: TILE,
    call: ([tile, mask, inverse], context) => applyMask(tile, mask, context, isNoData, inverse),
  }),
  defineScalar({
    name: 'rf_inverse_mask',
    summary: 'Hides cells where the mask holds data.',
    example: 'rf_inverse_mask(u, t)',
    params: ['tile: tile', 'mask: tile'],
    returns: TILE,
    call: ([tile, mask], context) => applyMask(tile, mask, context, isNoData, true),
  }),
  defineScalar({
    name: 'rf_mask_by_value',
    summary: 'Hides cells where the mask has this value. NoData in the mask hides nothing.',
    example: 'rf_mask_by_value(u, t, 2)',
    params: ['tile: tile', 'mask: tile', 'value: number', 'inverse?: boolean'],
    returns: TILE,
    call: ([tile, mask, value, inverse], context) =>
      applyMask(tile, mask, context, (band) => operate('equal', band, value), inverse),
  }),
  defineScalar({
    name: 'rf_inverse_mask_by_value',
    summary: 'Keeps only the cells where the mask has this value.',
    example: 'rf_inverse_mask_by_value(u, t, 2)',
    params: ['tile: tile', 'mask: tile', 'value: number'],
    returns: TILE,
    call: ([tile, mask, value], context) =>
      applyMask(tile, mask, context, (band) => operate('equal', band, value), true),
  }),
  defineScalar({
    name: 'rf_mask_by_values',
    summary: 'Hides cells where the mask has any of these values.',
    example: 'rf_mask_by_values(u, t, array(1, 5))',
    params: ['tile: tile', 'mask: tile', 'values: numbers'],
    returns: TILE,
    call: ([tile, mask, values], context) => applyMask(tile, mask, context, (band) => isAnyOf(band, values)),
  }),
  defineScalar({
    name: 'rf_mask_by_bit',
    summary: 'Hides cells where one bit of the mask (0 is the lowest) equals the flag.',
    example: 'rf_mask_by_bit(u, t, 0, true)',
    params: ['tile: tile', 'mask: tile', 'bit: integer', 'flag: boolean'],
    returns: TILE,
    call: ([tile, mask, bit, flag], context) =>
      applyMask(tile, mask, context, (band) => operate('equal', extractBits(band, bit, 1), Number(flag))),
  }),
  defineScalar({
    name: 'rf_mask_by_bits',
    summary: 'Hides cells where `count` bits of the mask, from bit `start`, hold any of these values.',
    example: 'rf_mask_by_bits(u, t, 1, 2, array(1))',
    params: ['tile: tile', 'mask: tile', 'start: integer', 'count: integer', 'values: numbers'],
    returns: TILE,
    call: ([tile, mask, start, count, values], context) =>
      applyMask(tile, mask, context, (band) => isAnyOf(extractBits(band, start, count), values)),
  }),
];
