import type { NumberType } from './dataset.ts';

type ReadNumber = (view: DataView, at: number, littleEndian: boolean) => number;

type NumberTraits = Readonly<{
  bytes: number;
  read: ReadNumber;
  /** What the NetCDF library writes in cells that were given no value. */
  defaultFill: number;
}>;

const FLOAT_FILL = 15 * 2 ** 119;

export const NUMBER_TYPES: Readonly<Record<NumberType, NumberTraits>> = {
  int8: { bytes: 1, read: (view, at) => view.getInt8(at), defaultFill: -127 },
  uint8: { bytes: 1, read: (view, at) => view.getUint8(at), defaultFill: 255 },
  int16: { bytes: 2, read: (view, at, little) => view.getInt16(at, little), defaultFill: -32_767 },
  uint16: { bytes: 2, read: (view, at, little) => view.getUint16(at, little), defaultFill: 65_535 },
  int32: { bytes: 4, read: (view, at, little) => view.getInt32(at, little), defaultFill: 1 - 2 ** 31 },
  uint32: { bytes: 4, read: (view, at, little) => view.getUint32(at, little), defaultFill: 2 ** 32 - 1 },
  int64: { bytes: 8, read: (view, at, little) => Number(view.getBigInt64(at, little)), defaultFill: -(2 ** 63) },
  uint64: { bytes: 8, read: (view, at, little) => Number(view.getBigUint64(at, little)), defaultFill: 2 ** 64 },
  float32: { bytes: 4, read: (view, at, little) => view.getFloat32(at, little), defaultFill: FLOAT_FILL },
  float64: { bytes: 8, read: (view, at, little) => view.getFloat64(at, little), defaultFill: FLOAT_FILL },
};

export function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

export function numbersIn(bytes: Uint8Array, type: NumberType, littleEndian: boolean): number[] {
  const { bytes: size, read } = NUMBER_TYPES[type];
  const view = viewOf(bytes);
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, at) => read(view, at * size, littleEndian));
}
