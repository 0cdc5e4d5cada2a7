import { readBytes, WHOLE_FILE, withMeter } from '../io/source.ts';
import { checkLimit } from './limits.ts';
import type { Opening } from './opening.ts';

/** All of a file that is one block. It is refused as soon as it passes the limit for a block. */
export async function readWhole({ header, source }: Opening): Promise<Uint8Array<ArrayBuffer>> {
  const start = await header.location();
  if (start.kind === 'bytes') return start.bytes.slice();
  let length = 0;
  const limited = withMeter(source, (count) => checkLimit(header.name, 'bytes in one block', (length += count)));
  return readBytes(limited, WHOLE_FILE, header.signal);
}
