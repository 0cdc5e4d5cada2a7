import type { EmscriptenBuild } from '../emscripten/instantiate.ts';
import { loadInstalledBuild } from '../emscripten/installed.ts';

export function loadBuild<Module>(): Promise<EmscriptenBuild<Module>> {
  return loadInstalledBuild('@cornerstonejs/codec-openjpeg/decodewasmjs', '@cornerstonejs/codec-openjpeg/decodewasm');
}
