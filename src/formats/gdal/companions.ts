// GDAL reads files without waiting, and ours come only by waiting. So it works on a folder in its own memory, the names
// that it misses there are noted and fetched, and it is run again.

import type { Siblings } from '../../io/access.ts';
import type { HeaderReader } from '../../io/header-reader.ts';
import { concatenate, WHOLE_FILE } from '../../io/source.ts';
import { checkLimit } from '../limits.ts';
import type { Opening } from '../opening.ts';
import type { FileSystem } from './library.ts';

const READ_BYTES = 16 * 2 ** 20;
const TOO_LARGE = 'This format is read whole; convert it with gdal_translate -of COG.';

/** Overviews, statistics and sensor models change no cell. */
const NEVER_NEEDED = /\.(ovr|rrd|stx|sta|imd|rpb|rpc|pvl|gpkg-journal)$|_(rpc|mtl|metadata)\.(txt|xml)$/i;
/** What GDAL tries beside almost any file. On a server each try is a request, and few would find anything. */
const LONG_SHOTS = /\.(aux|msk|tab|sch|rep|rsc|(?<!aux\.)xml|[a-z]+-(wal|shm|journal))$/i;
const MOST_REMOTE_MISSES = 12;

let folders = 0;

export class Companions {
  /** The raster's own name in the folder. */
  readonly ownName: string;
  /** Files of which GDAL has asked for bytes past the end. Many formats do that in the normal way of things. */
  readonly overrun = new Set<string>();
  private readonly name: string;
  private readonly siblings: Siblings;
  private readonly contents = new Map<string, Uint8Array>();
  private readonly tried = new Set<string>();
  private readonly missed = new Set<string>();
  private bytes = 0;
  private failedRequests = 0;

  private constructor({ header, siblings }: Opening) {
    this.name = header.name;
    this.siblings = siblings;
    this.ownName = siblings.ownName.replaceAll('/', '_') || 'content';
  }

  static async load(opening: Opening): Promise<Companions> {
    const companions = new Companions(opening);
    const location = await opening.header.location();
    const chunks: Uint8Array[] = [];
    const keep = (chunk: Uint8Array): void => void chunks.push(companions.count(new Uint8Array(chunk)));
    if (location.kind === 'bytes') keep(location.bytes);
    else await opening.source.stream(WHOLE_FILE, keep, opening.header.signal);
    companions.contents.set(companions.ownName, concatenate(chunks));
    return companions;
  }

  get ownLength(): number {
    return this.contents.get(this.ownName)!.length;
  }

  /** Lends GDAL the files so far. The folder is new each time, since GDAL remembers files by their paths. */
  async lend<T>(files: FileSystem, work: (folder: string) => Promise<T>): Promise<T> {
    const folder = `/given${++folders}/`;
    for (const [name, content] of this.contents) {
      files.mkdirTree((folder + name).replace(/\/[^/]*$/, ''));
      files.writeFile(folder + name, content, { canOwn: true });
    }
    const { lookupPath, read } = files;
    files.read = (stream, buffer, offset, length, position): number => {
      const count = read.call(files, stream, buffer, offset, length, position);
      if (count === 0 && length > 0 && stream.path.startsWith(folder))
        this.overrun.add(stream.path.slice(folder.length));
      return count;
    };
    files.lookupPath = (path, options): unknown => {
      try {
        return lookupPath.call(files, path, options);
      } catch (error) {
        if (path.startsWith(folder)) this.missed.add(path.slice(folder.length).replace(/^(\.\/)+/, ''));
        throw error;
      }
    };
    try {
      return await work(folder);
    } finally {
      Object.assign(files, { lookupPath, read });
      removeFolder(files, folder);
    }
  }

  /** Whether any of the files that GDAL missed was found. `isStuck` says that it could not do without. */
  async fetchMissed(isStuck: boolean): Promise<boolean> {
    const { isRemote } = this.siblings;
    const isLikely = (name: string): boolean => !LONG_SHOTS.test(name) && this.hasOwnCase(name);
    const names = [...this.missed].filter(
      (name) => !this.tried.has(name) && isInFolder(name) && !NEVER_NEEDED.test(name),
    );
    this.missed.clear();
    const rounds = isRemote
      ? [names.filter(isLikely), isStuck ? names.filter((name) => !isLikely(name)) : []]
      : [names];
    for (const round of rounds) {
      let isFound = false;
      for (const name of round) {
        // Once stuck, GDAL has asked on behalf of every format. The first file found may settle which it is.
        if (isStuck && isFound && this.isNamesake(name)) continue;
        isFound = (await this.fetch(name)) || isFound;
      }
      if (isFound) return true;
    }
    return false;
  }

  private async fetch(name: string): Promise<boolean> {
    this.tried.add(name);
    const isGuess = this.siblings.isRemote && this.isNamesake(name);
    if (isGuess && this.failedRequests >= MOST_REMOTE_MISSES) return false;
    const file = await this.siblings.open(name);
    if (file) this.contents.set(name, await this.readWhole(file));
    else if (isGuess) this.failedRequests++;
    return file !== null;
  }

  private isNamesake(name: string): boolean {
    return name.toLowerCase().startsWith(this.ownName.toLowerCase().replace(/(\.[^.]*)?$/, '.'));
  }

  /** GDAL tries each extension in both cases. */
  private hasOwnCase(name: string): boolean {
    const isUpper = (text: string): boolean => /\.[^a-z.]*[A-Z][^a-z.]*$/.test(text);
    return !this.isNamesake(name) || name.endsWith('.aux.xml') || isUpper(name) === isUpper(this.ownName);
  }

  private async readWhole(file: HeaderReader): Promise<Uint8Array> {
    const location = await file.location();
    if (location.kind === 'bytes') return this.count(location.bytes);
    const parts: Uint8Array[] = [];
    while ((parts.at(-1)?.length ?? READ_BYTES) === READ_BYTES)
      parts.push(this.count(await file.read({ offset: parts.length * READ_BYTES, length: READ_BYTES })));
    return concatenate(parts);
  }

  private count(bytes: Uint8Array): Uint8Array {
    checkLimit(this.name, 'bytes of cells to decode at once', (this.bytes += bytes.length), TOO_LARGE);
    return bytes;
  }
}

/** A file may name others only in its own folder or below. */
function isInFolder(name: string): boolean {
  return name.split(/[/\\]/).every((part) => !['', '.', '..'].includes(part));
}

export function removeFolder(files: FileSystem, folder: string): void {
  for (const name of files.readdir(folder).filter(isInFolder)) {
    if (files.isDir(files.stat(folder + name).mode)) removeFolder(files, `${folder}${name}/`);
    else files.unlink(folder + name);
  }
  files.rmdir(folder.slice(0, -1));
}
