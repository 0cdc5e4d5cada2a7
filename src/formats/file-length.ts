import type { HeaderReader } from '../io/header-reader.ts';

const PROBE_BYTES = 32_768;

/** A byte source does not say how long it is, so its end is found by doubling and halving. */
export async function fileLength(header: HeaderReader): Promise<number> {
  // The end lies in a probe from `low` up to, but not including, `high`.
  let [low, high] = [0, Infinity];
  for (let probe = 0; ; probe = high === Infinity ? low * 2 : Math.floor((low + high) / 2)) {
    const { length } = await header.read({ offset: probe * PROBE_BYTES, length: PROBE_BYTES });
    if (length > 0 && length < PROBE_BYTES) return probe * PROBE_BYTES + length;
    if (length === 0) high = probe;
    else low = probe + 1;
    if (low >= high) return low * PROBE_BYTES;
  }
}
