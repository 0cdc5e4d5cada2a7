/** Bytes after every buffer that may be touched: one Deflate round (a short match, then one of 258 bytes) and a vector. */
export const SLACK: usize = 320;

// A decoder returns the number of bytes written, or one of these. src/formats/codecs.ts words them.
export const DAMAGED = -1;
export const CUT_SHORT = -2;
export const TOO_LONG = -3;
export const BAD_CHECKSUM = -4;
