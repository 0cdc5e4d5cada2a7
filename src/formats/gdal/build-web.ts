import dataUrl from 'gdal3.js/dist/package/gdal3WebAssembly.data?url';
import binaryUrl from 'gdal3.js/dist/package/gdal3WebAssembly.wasm?url';
import { fetchSiteFile } from '../emscripten/instantiate.ts';
import type { GdalBuild } from './library.ts';

export async function loadBuild(): Promise<GdalBuild> {
  const [{ default: start }, binary, data] = await Promise.all([
    import('gdal3.js/build/package/gdal3WebAssembly.js'),
    fetchSiteFile(binaryUrl).then((bytes) => WebAssembly.compile(bytes)),
    fetchSiteFile(dataUrl),
  ]);
  return { start, binary, data };
}
