import react from '@vitejs/plugin-react';
import { defineConfig, type UserConfig } from 'vite';

const site: UserConfig = {
  base: './',
  plugins: [react()],
  worker: { format: 'es' },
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
