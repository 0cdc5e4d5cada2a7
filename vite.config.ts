import { readFileSync } from 'node:fs';
import react from '@vitejs/plugin-react';
import { defineConfig, type Plugin, type UserConfig } from 'vite';

/** The licences of GDAL's and HDF5's builds ask to go with them. */
const licences: Plugin = {
  name: 'licences',
  generateBundle() {
    for (const [name, file] of Object.entries({ 'gdal3.js': 'LICENSE', h5wasm: 'LICENSE.txt' })) {
      const source = readFileSync(new URL(`node_modules/${name}/${file}`, import.meta.url));
      this.emitFile({ type: 'asset', fileName: `licences/${name}.txt`, source });
    }
  },
};

/** Emscripten's scripts name Node's modules in branches that a browser never takes. */
const withoutNodeModules: Plugin = {
  name: 'without-node-modules',
  enforce: 'pre',
  resolveId: (id, importer) =>
    /^(fs|path|crypto)$/.test(id) && /gdal3\.js|codec-openjpeg/.test(importer ?? '') ? '\0nothing' : null,
  load: (id) => (id === '\0nothing' ? 'export default {};' : null),
};

const site: UserConfig = {
  base: './',
  plugins: [react(), licences],
  worker: { format: 'es', plugins: () => [withoutNodeModules] },
  // Found only on first use, these would make the development server reload the page.
  optimizeDeps: {
    include: ['gdal3.js/build/package/gdal3WebAssembly.js', '@cornerstonejs/codec-openjpeg/decodewasmjs'],
  },
  preview: { open: process.stdout.isTTY },
  build: { target: 'es2023', chunkSizeWarningLimit: 2200, reportCompressedSize: false },
};

/** One bundle with its dependencies inside starts several times faster than Node loads them one by one. */
const command: UserConfig = {
  publicDir: false,
  ssr: { noExternal: true },
  build: {
    target: 'node20',
    outDir: 'build',
    rolldownOptions: { input: { tileframe: 'src/cli/main.ts', pixels: 'workers/pixels-node.ts' } },
  },
};

export default defineConfig(({ isSsrBuild }) => (isSsrBuild ? command : site));
