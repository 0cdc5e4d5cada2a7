// The native peer, and the scene that it writes. Both live in bench/.work, with a Python environment of their own.

import { execFile, execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { projectPath } from '../scripts/paths.ts';
import type { Timed } from './answer.ts';

export const WORK = projectPath('bench/.work');
const PYTHON = join(WORK, 'python', process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');

/** With its defaults rasterio spends half its time in the allocator and the block cache. */
const TUNING = {
  GDAL_CACHEMAX: '32',
  GDAL_DISABLE_READDIR_ON_OPEN: 'EMPTY_DIR',
  MALLOC_TRIM_THRESHOLD_: '1000000000',
  MALLOC_MMAP_THRESHOLD_: '1000000000',
  OPENBLAS_NUM_THREADS: '1',
  OPENBLAS_CORETYPE: undefined,
  no_proxy: '127.0.0.1',
};

function once(name: string, make: (folder: string) => void): string {
  const folder = join(WORK, name);
  if (existsSync(join(folder, 'ready'))) return folder;
  console.error(`Preparing ${name}`);
  mkdirSync(folder, { recursive: true });
  make(folder);
  writeFileSync(join(folder, 'ready'), '');
  return folder;
}

/** Gives the folder of red.tif and nir.tif. */
export function prepareScene(compression: string): string {
  once('python', (folder) => {
    execFileSync('python3', ['-m', 'venv', folder]);
    execFileSync(PYTHON, ['-m', 'pip', 'install', '--quiet', 'rasterio', 'numpy']);
  });
  return once(compression, (folder) => execFileSync(PYTHON, [projectPath('bench/scene.py'), folder, compression]));
}

export function rasterioVersion(): string {
  const report =
    'import rasterio as r, numpy; print(f"rasterio {r.__version__} (GDAL {r.__gdal_version__}), NumPy {numpy.__version__}")';
  return execFileSync(PYTHON, ['-c', report], { encoding: 'utf8' }).trim();
}

export async function timeRasterio(bands: readonly string[], threads: number): Promise<Timed> {
  const args = [projectPath('bench/rasterio_ndvi.py'), ...bands, String(threads)];
  const { stdout } = await promisify(execFile)(PYTHON, args, { env: { ...process.env, ...TUNING } });
  return JSON.parse(stdout) as Timed;
}
