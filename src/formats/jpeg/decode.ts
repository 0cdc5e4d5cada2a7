// PLACEHOLDER
import type { ImageCodec } from '../image-codecs.ts';

export const decodeJpeg: ImageCodec = () => {
  throw new Error('not written');
};
