import { readNetCdf } from '../../src/formats/netcdf/read.ts';
import type { VariableChoice } from '../../src/formats/opening.ts';
import { NO_SIBLINGS } from '../../src/io/access.ts';
import { HeaderReader } from '../../src/io/header-reader.ts';
import { openWebSource } from '../../src/io/open.ts';

export function openingOf(bytes, variable?: VariableChoice) {
  const source = openWebSource({ kind: 'bytes', bytes, name: 'a.nc' });
  return { source, header: new HeaderReader(source, new AbortController().signal), siblings: NO_SIBLINGS, variable };
}

export function openNetCdf(bytes, variable?: VariableChoice) {
  return readNetCdf(openingOf(bytes, variable));
}
