import { expose } from 'comlink';
import { openWebSource } from '../src/io/open.ts';
import { createPixelWorker } from '../src/raster/worker/pixel-worker.ts';

expose(createPixelWorker(openWebSource));
