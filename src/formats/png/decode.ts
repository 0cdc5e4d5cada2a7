// PLACEHOLDER
import type { ImageCodec } from '../image-codecs.ts';

export const decodePng: ImageCodec = () => {
  throw new Error('not written');
};
