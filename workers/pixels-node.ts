import { parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { openNodeSource } from '../src/io/disk.ts';
import { createPixelWorker } from '../src/raster/worker/pixel-worker.ts';

expose(createPixelWorker(openNodeSource), nodeEndpoint(parentPort!));
