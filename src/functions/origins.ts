// Which file a value came from. It is kept beside the value, so that whatever is computed from the value has none.

import type { Cells } from '../raster/cells.ts';

const paths = new WeakMap<Cells | Uint8Array, string>();

export function setOrigin(value: Cells | Uint8Array, uri: string): void {
  paths.set(value, uri);
}

export function originOf(value: Cells | Uint8Array): string | undefined {
  return paths.get(value);
}
