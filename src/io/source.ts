export type ByteRange = Readonly<{ offset: number; length: number }>;

export const WHOLE_FILE: ByteRange = { offset: 0, length: Infinity };

type Place =
  | { kind: 'http'; url: string; sendsSlices?: boolean }
  | { kind: 'disk'; path: string }
  | { kind: 'blob'; blob: Blob }
  | { kind: 'bytes'; bytes: Uint8Array };

/** Where a file is, as data that can be sent to a worker. `name` is for messages; `version` changes with the content. */
export type Location = Readonly<Place & { name: string; version?: string }>;

export type LocationOf<Kind> = Extract<Location, { kind: Kind }>;

/** The network host, with its port, that reading a location talks to. Undefined for a local file. */
export function hostOf(location: Location): string | undefined {
  return location.kind === 'http' && URL.canParse(location.url) ? new URL(location.url).host : undefined;
}

/** The chunk is valid only during the call: its buffer is reused. */
export type ByteSink = (chunk: Uint8Array) => void;

export type ByteSource = {
  /** The location, with whatever reading has revealed about it. */
  readonly location: Location;
  /** Delivers a range in order, and stops early without complaint at the end of the file. */
  stream(range: ByteRange, sink: ByteSink, signal: AbortSignal): Promise<void>;
};

export type OpenSource = (location: Location) => ByteSource;

export async function readBytes(
  source: ByteSource,
  range: ByteRange,
  signal: AbortSignal,
): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  await source.stream(range, (chunk) => chunks.push(new Uint8Array(chunk)), signal);
  return concatenate(chunks);
}

export function concatenate(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  chunks.reduce((offset, chunk) => (joined.set(chunk, offset), offset + chunk.length), 0);
  return joined;
}

export function withMeter(source: ByteSource, onBytes: (count: number) => void, onRequest?: () => void): ByteSource {
  return {
    get location(): Location {
      return source.location;
    },
    stream(range, sink, signal) {
      if (source.location.kind === 'bytes') return source.stream(range, sink, signal);
      onRequest?.();
      return source.stream(range, (chunk) => (onBytes(chunk.length), sink(chunk)), signal);
    },
  };
}
