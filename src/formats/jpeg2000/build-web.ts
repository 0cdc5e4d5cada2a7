import binaryUrl from '@cornerstonejs/codec-openjpeg/decodewasm?url';
import start from '@cornerstonejs/codec-openjpeg/decodewasmjs';
import { fetchSiteFile, type EmscriptenBuild } from '../emscripten/instantiate.ts';

export async function loadBuild<Module>(): Promise<EmscriptenBuild<Module>> {
  return { start, binary: await WebAssembly.compile(await fetchSiteFile(binaryUrl)) };
}
