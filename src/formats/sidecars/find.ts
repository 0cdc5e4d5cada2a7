import type { HeaderReader } from '../../io/header-reader.ts';
import { sourceError, type TileframeError } from '../../util/errors.ts';
import { decodeText } from '../csv/decode-text.ts';
import { checkLimit } from '../limits.ts';
import type { Opening } from '../opening.ts';

export type TextSidecar = Readonly<{ name: string; text: string }>;

const MEND = 'Mend it, or take it away to read the raster without it.';

export function damagedSidecar(name: string, cause: string): TileframeError {
  return sourceError(name, `${cause}. ${MEND}`);
}

export async function startOf(header: HeaderReader): Promise<string> {
  return String.fromCharCode(...(await header.read({ offset: 0, length: 256 })));
}

/** `a.tif` is `a` and `tif`. */
export function splitName(name: string): [stem: string, extension: string] {
  const dot = name.lastIndexOf('.');
  return dot > 0 ? [name.slice(0, dot), name.slice(dot + 1)] : [name, ''];
}

export async function openSidecar({ siblings, header }: Opening, name: string): Promise<HeaderReader | null> {
  if (!siblings.ownName || name.toLowerCase() === siblings.ownName.toLowerCase()) return null;
  const sidecar = await siblings.open(name);
  if (!sidecar || !siblings.isRemote) return sidecar;
  // Some servers answer for a missing file with their front page, or with the raster whatever the path.
  const start = await startOf(sidecar);
  return /^\W*<(!doctype html|html)/i.test(start) || start === (await startOf(header)) ? null : sidecar;
}

async function readAll(sidecar: HeaderReader): Promise<Uint8Array> {
  for (let length = 32_768; ; length *= 2) {
    const bytes = await sidecar.read({ offset: 0, length });
    checkLimit(sidecar.name, 'bytes in a sidecar', bytes.length, MEND);
    if (bytes.length < length) return bytes;
  }
}

/** The first of these files that there is. An empty one says nothing, and counts as missing. */
export async function readTextSidecar(opening: Opening, names: readonly string[]): Promise<TextSidecar | null> {
  for (const candidate of new Set(names)) {
    const sidecar = await openSidecar(opening, candidate);
    if (!sidecar) continue;
    const { name } = sidecar;
    const bytes = await readAll(sidecar);
    // Only names could be spelled in a code page, and no position depends on their accents. DOS ends a file with ^Z.
    const text = decodeText(bytes, { name, notice: () => {}, mend: MEND })
      .replaceAll('\x1a', '')
      .trim();
    if (text) return { name, text };
  }
  return null;
}

/** A number with a decimal point or comma, and an exponent in C's spelling or Fortran's. NaN for anything else. */
export function parseDecimal(text: string): number {
  const spelling = text.trim().replace('\u2212', '-');
  if (!/^[-+]?(\d+([.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?$/i.test(spelling)) return NaN;
  return Number(spelling.replace(',', '.').replace(/d/i, 'e'));
}
