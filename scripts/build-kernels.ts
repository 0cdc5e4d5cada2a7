import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { projectPath } from './paths.ts';

/** Compiles workers/kernels to one module of text and types, which loads alike in the page, in Node and in tests. */
export async function buildKernels(): Promise<void> {
  const outputs = new Map<string, string | Uint8Array>();
  const flags = '-O3 --noAssert --runtime minimal --enable simd --use abort= --bindings raw'.split(' ');
  const stderr = asc.createMemoryStream();
  const { error } = await asc.main(
    ['workers/kernels/index.ts', '--baseDir', projectPath(), '--outFile', 'kernels.wasm', ...flags],
    { stderr, writeFile: (name, contents) => void outputs.set(name, contents) },
  );
  if (error) throw new Error(stderr.toString());

  const signatures = String(outputs.get('kernels.d.ts')).matchAll(/export function (.+);/g);
  const binary = Buffer.from(outputs.get('kernels.wasm')!).toString('base64');
  writeFileSync(
    projectPath('src/generated/kernels.ts'),
    `export type Kernels = {\n  memory: WebAssembly.Memory;\n` +
      [...signatures]
        .map(([, signature]) => `  ${signature!.replace('(', ': (').replace('): ', ') => ')};\n`)
        .join('') +
      `};\nexport const binary: string = '${binary}';\n`,
  );
}
