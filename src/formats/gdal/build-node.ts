import { loadInstalledBuild, readInstalledFile } from '../emscripten/installed.ts';
import type { GdalBuild, GdalModule } from './library.ts';

export async function loadBuild(): Promise<GdalBuild> {
  const [build, data] = await Promise.all([
    loadInstalledBuild<GdalModule>(
      'gdal3.js/build/package/gdal3WebAssembly.js',
      'gdal3.js/dist/package/gdal3WebAssembly.wasm',
    ),
    readInstalledFile('gdal3.js/dist/package/gdal3WebAssembly.data'),
  ]);
  return { ...build, data };
}
