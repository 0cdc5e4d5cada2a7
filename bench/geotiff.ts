import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { build } from 'vite';
import { projectPath } from '../scripts/paths.ts';
import { serveSite, type Site } from '../scripts/serve-site.ts';
import type { Timed } from './answer.ts';
import { withTab } from './browser.ts';
import { WORK } from './rasterio.ts';

const START_UP_MILLISECONDS = 1500;

export async function serveGeotiffPeer(): Promise<Site> {
  const outDir = join(WORK, 'geotiff-peer');
  await build({
    root: projectPath('bench/geotiff-peer'),
    configFile: false,
    logLevel: 'error',
    worker: { format: 'es' },
    build: { outDir, emptyOutDir: true },
  });
  return serveSite(outDir);
}

export function timeGeotiff(peer: Site, bands: readonly string[]): Promise<Timed> {
  return withTab(peer.url, async (tab) => {
    const isRemote = bands[0]!.startsWith('http');
    if (!isRemote) await tab.pickFiles(bands);
    await setTimeout(START_UP_MILLISECONDS);
    return tab.evaluate((urls) => timeNdvi(urls), isRemote ? bands : null);
  });
}
