import { setMaxListeners } from 'node:events';
import { parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { openNodeSource } from '../src/io/disk.ts';
import { createPixelWorker } from '../src/raster/worker/pixel-worker.ts';

// Every request in flight listens to one port, which Node would warn of as a leak.
setMaxListeners(0, parentPort!);
expose(createPixelWorker(openNodeSource), nodeEndpoint(parentPort!));
