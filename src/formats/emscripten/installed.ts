// In Node, a compiled library is loaded from where npm put it. It stays out of the command's bundle.

import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { sourceError } from '../../util/errors.ts';
import type { EmscriptenBuild } from './instantiate.ts';

const installed = createRequire(import.meta.url);

function pathOf(file: string): string {
  try {
    return installed.resolve(file);
  } catch {
    throw sourceError(file, 'is needed to read this format, and is not installed. Run npm install in Tileframe.');
  }
}

export async function readInstalledFile(file: string): Promise<ArrayBuffer> {
  return new Uint8Array(await readFile(pathOf(file))).buffer;
}

export async function loadInstalledBuild<Module>(script: string, binary: string): Promise<EmscriptenBuild<Module>> {
  return {
    start: installed(pathOf(script)) as EmscriptenBuild<Module>['start'],
    binary: await WebAssembly.compile(await readFile(pathOf(binary))),
  };
}
