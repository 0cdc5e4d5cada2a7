// PLACEHOLDER
import type { ImageCodec } from '../image-codecs.ts';

export const decodeWebp: ImageCodec = () => {
  throw new Error('not written');
};
