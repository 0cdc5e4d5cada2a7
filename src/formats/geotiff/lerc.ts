// PLACEHOLDER
import type { ImageCodec } from '../image-codecs.ts';

export const decodeLerc: ImageCodec = () => {
  throw new Error('not written');
};
