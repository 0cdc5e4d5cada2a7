import { concatenate } from '../../io/source.ts';
import { sourceError, type TileframeError } from '../../util/errors.ts';
import { formatCount } from '../../util/format.ts';
import type { GridHeader } from './header.ts';
import { parseNumber } from './number.ts';

export type GridType = 'int32' | 'float32' | 'float64';

export const FLOAT32_MAX = 3.4028234663852886e38;

const ARRAYS = { int32: Int32Array, float32: Float32Array, float64: Float64Array };
const BATCH_CELLS = 1 << 16;
const LONGEST_WORD = 400;
/** So many digits make an exact float64, and dividing that by an exact power of ten rounds correctly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const [NUL, TAB, LINE_FEED, RETURN, END_OF_TEXT, SPACE] = [0, 9, 10, 13, 26, 32];
const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];

const IS_BLANK = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number([NUL, END_OF_TEXT, SPACE].includes(byte) || (byte >= TAB && byte <= RETURN)),
);

/** Turns the text after the header into cells, chunk by chunk. Rows may wrap anywhere. */
export class CellParser {
  /** Widens from int32 as values call for it. */
  type: GridType;
  /** Values seen, which may be more than the grid holds. */
  count = 0;
  private readonly header: GridHeader;
  private readonly name: string;
  private readonly parts: (Int32Array<ArrayBuffer> | Float32Array<ArrayBuffer> | Float64Array<ArrayBuffer>)[] = [];
  private readonly batch = new Float64Array(BATCH_CELLS);
  private filled = 0;
  private lineFeeds = 0;
  private returns = 0;
  private unfinishedWord: Uint8Array = new Uint8Array();

  constructor(header: GridHeader, type: GridType, name: string) {
    this.header = header;
    this.type = type;
    this.name = name;
  }

  push(chunk: Uint8Array): void {
    const text = this.unfinishedWord.length > 0 ? concatenate([this.unfinishedWord, chunk]) : chunk;
    const end = text.findLastIndex((byte) => IS_BLANK[byte] === 1) + 1;
    this.parse(text.subarray(0, end));
    this.unfinishedWord = new Uint8Array(text.subarray(end));
    if (this.unfinishedWord.length > LONGEST_WORD) throw this.notANumber(this.unfinishedWord);
  }

  /** The grid's cells in parts, all of the final type. */
  finish(): BlobPart[] {
    this.push(Uint8Array.of(SPACE));
    this.flush();
    const { width, height } = this.header;
    if (this.count < width * height) {
      const found = `it has ${formatCount(this.count)} values, and its header promises ${width} by ${height}`;
      const mend = 'Copy or download it again, or correct ncols and nrows.';
      throw sourceError(this.name, `is cut short at ${this.cell()}: ${found}. ${mend}`);
    }
    const Cells = ARRAYS[this.type];
    return this.parts.splice(0).map((part) => (part instanceof Cells ? part : new Cells(part)));
  }

  /** `text` ends with a blank. Plain decimals are read here; every other spelling takes the slow way. */
  private parse(text: Uint8Array): void {
    for (let at = 0; at < text.length; at++) {
      let byte = text[at]!;
      if (!IS_BLANK[byte]) {
        const start = at;
        const isNegative = byte === MINUS;
        if (isNegative) byte = text[++at]!;
        const first = at;
        let value = 0;
        let decimals = -1;
        for (; (byte - ZERO) >>> 0 < 10; byte = text[++at]!) value = value * 10 + (byte - ZERO);
        if (byte === POINT || byte === COMMA) {
          decimals = 0;
          for (byte = text[++at]!; (byte - ZERO) >>> 0 < 10; byte = text[++at]!, decimals++)
            value = value * 10 + (byte - ZERO);
        }
        const digits = at - first - (decimals < 0 ? 0 : 1);
        if (decimals > 0) value /= POWERS_OF_TEN[decimals] ?? NaN;
        if (IS_BLANK[byte] && digits > 0 && (digits <= EXACT_DIGITS || this.isCloseEnough(value))) {
          this.add(isNegative ? -value : value, decimals >= 0);
        } else {
          while (!IS_BLANK[byte]) byte = text[++at]!;
          this.addWord(text.subarray(start, at));
        }
      }
      if (byte === LINE_FEED) this.lineFeeds++;
      else if (byte === RETURN) this.returns++;
    }
  }

  /** Whether a value whose last bits are in doubt makes the same float32 either way. GDAL prints 20 digits. */
  private isCloseEnough(value: number): boolean {
    const isSure = Math.fround(value * (1 - 1e-14)) === Math.fround(value * (1 + 1e-14));
    return this.type === 'float32' && value < FLOAT32_MAX && isSure;
  }

  private addWord(bytes: Uint8Array): void {
    const word = bytes.length > LONGEST_WORD ? '' : String.fromCharCode.apply(null, bytes as unknown as number[]);
    const value = parseNumber(word);
    if (value === undefined) throw this.notANumber(bytes);
    // As in GDAL, a finite value too large for float32 becomes its largest.
    const overflows = this.type !== 'float64' && Number.isFinite(value) && Math.abs(value) > FLOAT32_MAX;
    this.add(overflows ? Math.sign(value) * FLOAT32_MAX : value, !/^[-+]?\d+$/.test(word));
  }

  private add(value: number, isFloat: boolean): void {
    if (this.count++ >= this.header.width * this.header.height) return;
    if (this.type === 'int32' && (isFloat || (value | 0) !== value)) this.type = isFloat ? 'float32' : 'float64';
    this.batch[this.filled++] = value;
    if (this.filled === BATCH_CELLS) this.flush();
  }

  private flush(): void {
    this.parts.push(new ARRAYS[this.type](this.batch.subarray(0, this.filled)));
    this.filled = 0;
  }

  private cell(): string {
    const { width } = this.header;
    return `row ${Math.floor(this.count / width) + 1}, column ${(this.count % width) + 1}`;
  }

  private notANumber(bytes: Uint8Array): TileframeError {
    const word = new TextDecoder().decode(bytes.subarray(0, 30)).replace(/\p{C}/gu, '\ufffd');
    const line = this.header.lines + Math.max(this.lineFeeds, this.returns) + 1;
    const mend = 'Cells must be numbers with spaces or tabs between them; write the NODATA_value for a missing one.';
    return sourceError(this.name, `has '${word}' on line ${line} (${this.cell()}), which is not a number. ${mend}`);
  }
}
