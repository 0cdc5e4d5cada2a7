// This thread's one copy of GDAL, which loads on first use and serves one file at a time.

import { GdalLibrary, type GdalBuild } from './library.ts';

const SETTINGS = {
  // GDAL then asks for each companion by name, which is how they are found.
  GDAL_DISABLE_READDIR_ON_OPEN: 'TRUE',
  GDAL_CACHEMAX: '128',
  // Read line by line, a cut-off file of bare cells is an error. Read at once, it is filled up with zeros.
  GDAL_ONE_BIG_READ: 'NO',
  // Otherwise the rest of a cut-off JPEG block is grey.
  GDAL_ERROR_ON_LIBJPEG_WARNING: 'TRUE',
};

/** A WebAssembly memory never shrinks, so one that has grown past this is let go. */
const MOST_KEPT_BYTES = 512 * 2 ** 20;

let build: GdalBuild | undefined;
let library: GdalLibrary | undefined;
let queue: Promise<unknown> = Promise.resolve();

async function start(): Promise<GdalLibrary> {
  const { loadBuild } = import.meta.env.SSR ? await import('./build-node.ts') : await import('./build-web.ts');
  const started = await GdalLibrary.start((build ??= await loadBuild()));
  for (const [name, value] of Object.entries(SETTINGS)) started.configure(name, value);
  return started;
}

/** After any failure the next caller gets a fresh copy, since a bad file may have left the memory in any state. */
export function withGdal<T>(work: (gdal: GdalLibrary) => T | Promise<T>): Promise<T> {
  const result = queue.then(async () => {
    const gdal = library ?? (await start());
    library = undefined;
    const value = await work(gdal);
    if (gdal.memoryBytes <= MOST_KEPT_BYTES) library = gdal;
    return value;
  });
  // The queue must not keep the last file's cells alive.
  queue = result.then(
    () => {},
    () => {},
  );
  return result;
}
