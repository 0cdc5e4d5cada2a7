const CHUNK_BYTES = 1 << 20;
const MOST_SPARE_BUFFERS = 8;

/** Fresh buffers cost page faults and garbage collection, so each is used again. */
const spareBuffers: ArrayBuffer[] = [];

export async function withChunkBuffer(work: (holder: { buffer: ArrayBuffer }) => Promise<void>): Promise<void> {
  const holder = { buffer: spareBuffers.pop() ?? new ArrayBuffer(CHUNK_BYTES) };
  await work(holder);
  if (holder.buffer.byteLength > 0 && spareBuffers.length < MOST_SPARE_BUFFERS) spareBuffers.push(holder.buffer);
}

/** Safari's streams cannot fill a buffer of ours. */
function bufferedReader(stream: ReadableStream<Uint8Array>): ReadableStreamBYOBReader | undefined {
  try {
    return stream.getReader({ mode: 'byob' });
  } catch {
    return undefined;
  }
}

/** Chromium collects a Blob's stream that nothing refers to, even during a read, which then never ends. */
const activeReaders = new Set<object>();

/** Feeds a stream to `take` until it ends or `take` returns false. */
export function pump(stream: ReadableStream<Uint8Array>, take: (chunk: Uint8Array) => boolean): Promise<void> {
  return withChunkBuffer(async (holder) => {
    const buffered = bufferedReader(stream);
    const reader = buffered ?? stream.getReader();
    activeReaders.add(reader);
    try {
      for (;;) {
        const { done, value } = await reader.read(new Uint8Array(holder.buffer));
        // Each read moves the buffer's memory into a new ArrayBuffer.
        if (buffered && value) holder.buffer = value.buffer as ArrayBuffer;
        if (done || !take(value)) return;
      }
    } finally {
      activeReaders.delete(reader);
      reader.cancel().catch(() => {});
    }
  });
}
