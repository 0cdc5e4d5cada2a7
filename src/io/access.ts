// How one run reaches files: from a URI to bytes, to the files it stands for, and to the files beside it.

import { getOrCreate } from '../util/collections.ts';
import { TileframeError } from '../util/errors.ts';
import type { Credentials } from './credentials.ts';
import { expandUri, locate, type ListingOptions, type LocalFiles } from './files.ts';
import { HeaderReader } from './header-reader.ts';
import type { ByteSource, OpenSource } from './source.ts';
import { fileName } from './uri.ts';

export type Sources = Readonly<{ files: LocalFiles; openSource: OpenSource; credentials?: Credentials }>;

/** Settings for one file under Hadoop's names, such as `fs.s3a.access.key`. */
export type AccessParameters = ReadonlyMap<string, string>;

/** The files in the same folder as one file. */
export type Siblings = Readonly<{
  /** The name of the file itself. Empty for content that has none. */
  ownName: string;
  /** Whether each look costs a request. */
  isRemote: boolean;
  /** Null if there is no such file. Letter case is ignored where the folder can be listed. */
  open(name: string): Promise<HeaderReader | null>;
}>;

export const NO_SIBLINGS: Siblings = { ownName: '', isRemote: false, open: async () => null };

export class Access {
  private readonly sources: Sources;
  private readonly signal: AbortSignal;
  private readonly folders = new Map<string, Promise<Map<string, string>>>();

  constructor(sources: Sources, signal: AbortSignal) {
    this.sources = sources;
    this.signal = signal;
  }

  async open(uri: string, _parameters?: AccessParameters): Promise<ByteSource> {
    return this.sources.openSource(await locate(uri, this.sources.files));
  }

  expand(uri: string, options: ListingOptions): Promise<string[]> {
    return expandUri(uri, this.sources.files, options);
  }

  /** `source` is what `open` gave for the same URI. */
  siblingsOf(uri: string, { location }: ByteSource, parameters?: AccessParameters): Siblings {
    const isRemote = location.kind === 'http';
    const own = isRemote ? uri : location.name;
    const ownName = fileName(own);
    const at = own.replace(isRemote ? /\?.*/s : /$/, '').lastIndexOf(ownName);
    const open = async (name: string): Promise<HeaderReader | null> => {
      const found = isRemote ? name : (await this.namesIn(own.slice(0, at) || '.')).get(name.toLowerCase());
      if (!found) return null;
      try {
        const header = new HeaderReader(
          await this.open(own.slice(0, at) + found + own.slice(at + ownName.length), parameters),
          this.signal,
        );
        await header.read({ offset: 0, length: 1 });
        return header;
      } catch (error) {
        if (isRemote && error instanceof TileframeError) return null;
        throw error;
      }
    };
    return { ownName, isRemote, open };
  }

  /** By their spelling in lower case. */
  private namesIn(folder: string): Promise<Map<string, string>> {
    return getOrCreate(this.folders, folder, async () => {
      const names = await this.sources.files.list(folder, 1).catch(() => null);
      return new Map(names?.map((name) => [name.toLowerCase(), name]));
    });
  }
}
