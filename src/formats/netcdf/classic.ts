import type { HeaderReader } from '../../io/header-reader.ts';
import { total } from '../../util/collections.ts';
import type { Opening } from '../opening.ts';
import { padded, readClassicHeader, type ClassicHeader, type ClassicVariable } from './classic-header.ts';
import {
  cutShort,
  damaged,
  packedStrides,
  product,
  singleChunk,
  type Dataset,
  type NumberType,
  type Storage,
  type Variable,
} from './dataset.ts';
import { reaches, readPart } from './file-parts.ts';
import { NUMBER_TYPES } from './numbers.ts';

/** Each record holds one step of every variable that starts with the record dimension. */
function recordLayout({ variables, dimensions }: ClassicHeader): { start: number; bytes: number } {
  const members = variables.filter(({ dimensionIds: [first] }) => dimensions[first ?? -1]?.length === 0);
  const stepBytes = ({ dimensionIds, type }: ClassicVariable): number =>
    product(dimensionIds.slice(1).map((id) => dimensions[id]!.length)) *
    (type === 'char' ? 1 : NUMBER_TYPES[type].bytes);
  // A variable that has the records to itself is not padded.
  const bytes = members.length === 1 ? stepBytes(members[0]!) : total(members.map(stepBytes).map(padded));
  return { start: members[0]?.offset ?? 0, bytes };
}

/** A source does not tell its length, so the last whole record is found by bisection. */
async function countRecords(header: HeaderReader, start: number, bytes: number): Promise<number> {
  if (bytes === 0) return 0;
  let [present, absent] = [0, 1];
  while (await reaches(header, start + absent * bytes)) [present, absent] = [absent, absent * 2];
  while (absent - present > 1) {
    const middle = Math.floor((present + absent) / 2);
    if (await reaches(header, start + middle * bytes)) present = middle;
    else absent = middle;
  }
  return present;
}

export async function openClassic(opening: Opening): Promise<Dataset> {
  const { header } = opening;
  const parsed = await readClassicHeader(header);
  const record = recordLayout(parsed);
  const records = parsed.records ?? (await countRecords(header, record.start, record.bytes));
  const dimensions = parsed.dimensions.map(({ name, length }) => ({ name, path: name, length: length || records }));

  const storageOf = async ({ name, dimensionIds, offset }: ClassicVariable, type: NumberType): Promise<Storage> => {
    const recordAxis = dimensionIds.findLastIndex((id) => parsed.dimensions[id]!.length === 0);
    if (recordAxis > 0 || offset < parsed.bytes) throw damaged(header.name, `its header gives ${name} no valid place`);
    const chunkShape = dimensionIds.map((id) => dimensions[id]!.length);
    const strides = packedStrides(chunkShape, NUMBER_TYPES[type].bytes);
    if (recordAxis === 0) strides[0] = record.bytes;
    const bytes = total(chunkShape.map((length, axis) => (length - 1) * strides[axis]!)) + NUMBER_TYPES[type].bytes;
    // The NetCDF library would read the missing part as zeros.
    if (!(await reaches(header, offset + bytes))) throw cutShort(header.name, offset + bytes);
    return {
      read: (range) => readPart(opening, range),
      location: await header.location(),
      format: { type, bigEndian: true, filters: [], bytes, fill: NUMBER_TYPES[type].defaultFill },
      chunkShape,
      strides,
      chunks: singleChunk(chunkShape.length, offset, bytes),
    };
  };

  const variables = parsed.variables.map((variable): Variable => {
    const { name, attributes, dimensionIds, type } = variable;
    return {
      name,
      attributes,
      dimensions: dimensionIds.map((id) => dimensions[id]!),
      type: type === 'char' ? undefined : type,
      storage: () => storageOf(variable, type === 'char' ? 'uint8' : type),
    };
  });
  return { attributes: parsed.attributes, variables };
}
