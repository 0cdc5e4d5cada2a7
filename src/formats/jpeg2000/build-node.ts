import type { EmscriptenBuild } from '../gdal/emscripten.ts';
import { loadInstalledBuild } from '../gdal/installed.ts';

export function loadBuild<Module>(): Promise<EmscriptenBuild<Module>> {
  return loadInstalledBuild('@cornerstonejs/codec-openjpeg/decodewasmjs', '@cornerstonejs/codec-openjpeg/decodewasm');
}
