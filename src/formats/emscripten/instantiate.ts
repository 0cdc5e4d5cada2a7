// Starting a library that Emscripten compiled, without letting it look for its own files.

import { messageOf, sourceError } from '../../util/errors.ts';

export type EmscriptenBuild<Module> = Readonly<{
  start: (settings: object) => Promise<Module>;
  binary: WebAssembly.Module;
}>;

/** A fresh copy with a memory of its own. Emscripten turns `settings` into the module. */
export async function instantiate<Module>(
  { start, binary }: EmscriptenBuild<Module>,
  settings: object,
): Promise<{ module: Module; exports: WebAssembly.Exports }> {
  let exports: WebAssembly.Exports = {};
  const module = await new Promise<Module>((resolve, reject) => {
    const instantiateWasm = (imports: WebAssembly.Imports, ready: (instance: WebAssembly.Instance) => void): object => {
      WebAssembly.instantiate(binary, imports)
        .then((instance) => {
          exports = instance.exports;
          ready(instance);
        })
        .catch(reject);
      return {};
    };
    start({ ...settings, instantiateWasm }).then(resolve, reject);
  });
  return { module, exports };
}

/** One of the site's own files. */
export async function fetchSiteFile(url: string): Promise<ArrayBuffer> {
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return await response.arrayBuffer();
  } catch (error) {
    const mend = 'Check the connection and run again, or reload the page.';
    throw sourceError(url, `is needed to read this format, and did not load (${messageOf(error)}). ${mend}`);
  }
}
