// Makes everything that is built rather than committed. Each step has a process of its own, and is skipped while its
// inputs are unchanged.

import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { projectPath } from './paths.ts';

type Step = Readonly<{ inputs: readonly string[]; output: string; build: () => Promise<void> }>;

const STEPS: Readonly<Record<string, Step>> = {
  kernels: {
    inputs: ['workers/kernels', 'scripts/build-kernels.ts'],
    output: 'src/generated/kernels.ts',
    build: async () => (await import('./build-kernels.ts')).buildKernels(),
  },
  epsg: {
    inputs: ['scripts/build-epsg.ts'],
    output: 'src/generated/epsg/index.ts',
    build: async () => (await import('./build-epsg.ts')).buildEpsg(),
  },
  basemap: {
    inputs: ['scripts/build-basemap.ts'],
    output: 'src/generated/basemap.json',
    build: async () => (await import('./build-basemap.ts')).buildBasemap(),
  },
  sample: {
    inputs: ['scripts/sample'],
    output: 'public/sample/catalog.csv',
    build: async () => (await import('./sample/build.ts')).buildSample(),
  },
};

function fingerprint(paths: readonly string[]): string {
  const files = paths
    .map((path) => projectPath(path))
    .flatMap((path) =>
      statSync(path).isDirectory()
        ? readdirSync(path, { recursive: true, encoding: 'utf8' }).map((name) => `${path}/${name}`)
        : path,
    )
    .filter((path) => statSync(path).isFile());
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha256')).digest('hex');
}

async function bringUpToDate(name: string, { inputs, output }: Step): Promise<void> {
  // A fresh install removes the stamps, so a new version of a dependency rebuilds everything.
  const stamp = projectPath('node_modules/.cache/tileframe', name);
  const wanted = fingerprint(inputs);
  if (existsSync(projectPath(output)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.log(`Generating ${output}`);
  const [code] = (await once(fork(process.argv[1]!, [name]), 'exit')) as [number];
  if (code !== 0) throw new Error(`Could not generate ${output}.`);
  writeFileSync(stamp, wanted);
}

const only = process.argv[2];
if (only) await STEPS[only]!.build();
else {
  for (const folder of ['src/generated', 'node_modules/.cache/tileframe'])
    mkdirSync(projectPath(folder), { recursive: true });
  await Promise.all(Object.entries(STEPS).map(([name, step]) => bringUpToDate(name, step)));
}
