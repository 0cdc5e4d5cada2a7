import { sourceError, TileframeError } from '../../util/errors.ts';
import { readBytes, type ByteSource } from '../source.ts';
import { viewOf, type ZipEntry } from './directory.ts';

const READ_BYTES = 16 * 2 ** 20;
/** Deflate expands at most 1,032 times, so this bounds what is inflated before the size is next checked. */
const FEED_BYTES = 32_768;
const PART_BYTES = 8 * 2 ** 20;
const GZIP_HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0];

/** The member's bytes in gzip's wrapping, so that the inflater checks its length and CRC. */
async function* asGzip(
  archive: ByteSource,
  start: number,
  { storedSize, size, crc }: ZipEntry,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  yield Uint8Array.from(GZIP_HEADER);
  for (let done = 0; done < storedSize; done += READ_BYTES) {
    const range = { offset: start + done, length: Math.min(READ_BYTES, storedSize - done) };
    const bytes = await readBytes(archive, range, signal);
    for (let at = 0; at < bytes.length; at += FEED_BYTES) yield bytes.subarray(at, at + FEED_BYTES);
  }
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, crc, true);
  viewOf(trailer).setUint32(4, size, true);
  yield trailer;
}

/** A deflated member, whole. A Blob reaches every worker without being copied, and a browser may keep it on disk. */
export async function inflateMember(
  archive: ByteSource,
  start: number,
  entry: ZipEntry,
  { name, signal }: Readonly<{ name: string; signal: AbortSignal }>,
): Promise<Blob> {
  const damaged = sourceError(name, 'is damaged: it does not inflate to what its archive says. Download it again.');
  const { readable, writable } = new DecompressionStream('gzip');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const feed = async (): Promise<void> => {
    for await (const bytes of asGzip(archive, start, entry, signal)) await writer.write(bytes);
    await writer.close();
  };
  const collect = async (): Promise<Blob> => {
    const parts: Blob[] = [];
    const chunks: BlobPart[] = [];
    let size = 0;
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      signal.throwIfAborted();
      if ((size += read.value.length) > entry.size) throw damaged;
      chunks.push(read.value);
      if (size > (parts.length + 1) * PART_BYTES) parts.push(new Blob(chunks.splice(0)));
    }
    if (size < entry.size) throw damaged;
    return new Blob([...parts, ...chunks]);
  };
  try {
    return (await Promise.all([collect(), feed()]))[0];
  } catch (error) {
    reader.cancel().catch(() => {});
    signal.throwIfAborted();
    throw error instanceof TileframeError ? error : damaged;
  }
}
