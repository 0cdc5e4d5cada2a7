import { preview } from 'vite';
import { projectPath } from './paths.ts';

export type Site = Readonly<{ url: string; requested: Set<string>; close(): Promise<void> }>;

/** A production build, on a free loopback port. */
export async function serveSite(outDir: string = projectPath('dist')): Promise<Site> {
  const server = await preview({
    root: projectPath(),
    configFile: false,
    logLevel: 'error',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0 },
  });
  const requested = new Set<string>();
  server.httpServer.prependListener('request', ({ url }: { url: string }) => requested.add(url));
  return { url: server.resolvedUrls!.local[0]!, requested, close: () => server.close() };
}
