import { identityOf, sequence } from '../util/collections.ts';
import { sampleBytes, type Encoding, type SampleType, type StoredImage } from './stored-image.ts';

export type MemoryImage = Readonly<{ name: string; width: number; height: number; type: SampleType; planes: number }>;

const STRIP_BYTES = 1 << 20;

/**
 * Cells that had to be decoded to open their file: plane after plane, row by row, little-endian, in parts of any size.
 * They are held in a Blob, which every worker can read without a copy of its own.
 */
export function imageInMemory(
  { name, width, height, type, planes }: MemoryImage,
  parts: readonly BlobPart[],
): StoredImage {
  const blob = new Blob([...parts]);
  const rowBytes = width * sampleBytes(type);
  const blockHeight = Math.min(height, Math.max(1, Math.floor(STRIP_BYTES / rowBytes)));
  const down = Math.ceil(height / blockHeight);
  const firstRow = (block: number): number => (block % down) * blockHeight;
  const blocks = sequence(down * planes);
  const offsets = Float64Array.from(
    blocks,
    (block) => (Math.floor(block / down) * height + firstRow(block)) * rowBytes,
  );
  const byteCounts = Float64Array.from(blocks, (block) => Math.min(blockHeight, height - firstRow(block)) * rowBytes);
  const number = /\D+/.exec(type)![0] as Encoding['number'];
  const encoding: Encoding = {
    codec: 'none',
    predictor: 'none',
    number,
    bits: sampleBytes(type) * 8,
    bigEndian: false,
  };
  const version = `decoded ${identityOf(blob)}`;
  return {
    id: `${name} ${version}`,
    location: { kind: 'blob', blob, name, version },
    levels: [{ width, height, blockWidth: width, blockHeight, interleaved: 1, encoding, offsets, byteCounts }],
  };
}
