// PLACEHOLDER
import type { ImageCodec } from '../image-codecs.ts';

export const decodeJpeg2000: ImageCodec = () => {
  throw new Error('not written');
};
