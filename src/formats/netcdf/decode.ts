// PLACEHOLDER
import type { ImageCodec } from '../image-codecs.ts';

export const decodeNetCdf: ImageCodec = () => {
  throw new Error('not written');
};
