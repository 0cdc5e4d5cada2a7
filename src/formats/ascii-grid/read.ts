import { formatCount } from '../../util/format.ts';
import { checkLimit } from '../limits.ts';
import { imageInMemory } from '../memory-image.ts';
import { fitNoData } from '../no-data.ts';
import type { Opening } from '../opening.ts';
import type { RasterFile } from '../stored-image.ts';
import { CellParser, FLOAT32_MAX, type GridType } from './cell-parser.ts';
import { parseHeader } from './header.ts';
import { parseNumber } from './number.ts';

const HEADER_BYTES = 4096;
const SMALLEST_FLOAT32 = 2 ** -126;

/** By the byte-order mark or, without one, by the zero half of the first letter. */
function textEncoding([first, second]: Uint8Array): { utf16?: string; markBytes: number } {
  if (first === 0xef) return { markBytes: 3 };
  if (first === 0xff || second === 0) return { utf16: 'utf-16le', markBytes: first === 0xff ? 2 : 0 };
  if (first === 0xfe || first === 0) return { utf16: 'utf-16be', markBytes: first === 0xfe ? 2 : 0 };
  return { markBytes: 0 };
}

/** GDAL's choice, before it has seen the cells: a NoData value that is no int32 makes a grid of floats. */
function typeForNoData(spelling = '0'): GridType {
  const value = parseNumber(spelling)!;
  if (!/[.,]/.test(spelling) && (value | 0) === value) return 'int32';
  const size = Math.abs(value);
  return size < SMALLEST_FLOAT32 || (size > FLOAT32_MAX && size < Infinity) ? 'float64' : 'float32';
}

/** An Arc/Info ASCII grid. Its type depends on every value, so it is parsed in full as it opens. */
export async function readAsciiGrid({ header: reader, source }: Opening): Promise<RasterFile> {
  const { name, signal } = reader;
  const start = await reader.read({ offset: 0, length: HEADER_BYTES });
  const { utf16, markBytes } = textEncoding(start);
  const header = parseHeader(new TextDecoder(utf16 ?? 'latin1').decode(start.subarray(markBytes)), name);
  const { width, height, transform } = header;
  checkLimit(name, 'bytes of cells to decode at once', width * height * 4);

  const parser = new CellParser(header, typeForNoData(header.noData), name);
  const decoder = utf16 && new TextDecoder(utf16);
  const take = (chunk: Uint8Array): void =>
    parser.push(decoder ? new TextEncoder().encode(decoder.decode(chunk, { stream: true })) : chunk);
  const offset = markBytes + header.length * (utf16 ? 2 : 1);
  const location = await reader.location();
  if (location.kind === 'bytes') take(location.bytes.subarray(offset));
  else await source.stream({ offset, length: Infinity }, take, signal);

  const parts = parser.finish();
  const { type, count } = parser;
  const image = imageInMemory({ name, width, height, type, planes: 1 }, parts);
  const noData = header.noData === undefined ? null : fitNoData(parseNumber(header.noData)!, type);
  const surplus = `${name} has ${formatCount(count)} values, and its header promises ${width} by ${height}. The rest were left out; check ncols and nrows.`;
  return {
    name,
    grid: { crs: null, transform, width, height },
    bands: [{ image, sample: 0, noData, scale: 1, offset: 0 }],
    notices: count > width * height ? [surplus] : [],
  };
}
