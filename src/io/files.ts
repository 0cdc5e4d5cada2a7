import picomatch from 'picomatch/posix';
import { sourceError } from '../util/errors.ts';
import type { Location } from './source.ts';
import { displayName, normalizePath, schemeOf } from './uri.ts';

/** The files that a bare path can name: the disk under Node, dropped files in a page. */
export type LocalFiles = {
  /** Throws an error that names the path if there is no such file. */
  locate(path: string): Promise<Location>;
  /** The paths, relative to a folder, of the files at most `depth` levels inside it. Null if it is not a folder. */
  list(folder: string, depth: number): Promise<string[] | null>;
};

/** Escapes that are not UTF-8 are taken as part of the name. */
function decodeEscapes(escapes: string): string {
  try {
    return decodeURIComponent(escapes);
  } catch {
    return escapes;
  }
}

function localPath(uri: string): string | undefined {
  // Java, and so Spark, writes file:/path.
  if (!/^file:\//i.test(uri)) return schemeOf(uri) ? undefined : uri;
  const path = uri.replace(/^file:(\/\/(localhost)?)?/i, '').replace(/^\/([a-z]:)/i, '$1');
  return path.replace(/(%[\da-f]{2})+/gi, decodeEscapes);
}

export async function locate(uri: string, files: LocalFiles): Promise<Location> {
  const path = localPath(uri);
  if (path !== undefined) return files.locate(path);
  const name = displayName(uri);
  if (!/^https?:/i.test(uri)) {
    throw sourceError(name, `has a scheme that Tileframe does not read. Use a path, or a file, http or https address.`);
  }
  if (!URL.canParse(uri)) throw sourceError(name, 'is not a well-formed address.');
  return { kind: 'http', url: uri, name };
}

export type ListingOptions = Readonly<{
  recursive: boolean;
  /** Which of a folder's files to keep, by name. */
  keep: (name: string) => boolean;
}>;

export function matchesGlob(pattern: string): (path: string) => boolean {
  // Parentheses, as in "B4 (1).tif", and a leading ! are plain text in Spark's globs.
  const matches = picomatch(pattern.replace(/(?<!\\)[()|]/g, '\\$&'), { nocase: true, nonegate: true });
  return (path) => matches(path);
}

const naturalOrder = new Intl.Collator('en', { numeric: true });

/** The files that a URI stands for: itself, a folder's contents or a glob's matches, in natural order. */
export async function expandUri(uri: string, files: LocalFiles, options: ListingOptions): Promise<string[]> {
  const path = localPath(uri);
  if (path === undefined) return [uri];

  let folder = path;
  let found = await files.list(path, options.recursive ? Infinity : 1);
  if (!found) {
    const steps = normalizePath(path).split('/');
    const firstWild = steps.findIndex((step) => /[*?[{]/.test(step));
    // Brackets are common in real file names, so a file of that very name wins.
    if (firstWild < 0 || (await files.locate(path).catch(() => null))) return [uri];
    folder = firstWild === 0 ? '.' : `${steps.slice(0, firstWild).join('/')}/`;
    const pattern = steps.slice(firstWild).join('/');
    const listed = await files.list(folder, pattern.includes('**') ? Infinity : steps.length - firstWild);
    found = (listed ?? []).filter(matchesGlob(pattern));
  }
  const kept = found.filter((file) => !/(^|\/)\./.test(file) && options.keep(file.split('/').at(-1)!));
  if (kept.length === 0) {
    const advice = options.recursive ? '' : ' To look inside subfolders, add recursiveFileLookup => true.';
    throw sourceError(uri, `has no files to read. Check the path or pattern.${advice}`);
  }
  return kept.sort(naturalOrder.compare).map((file) => normalizePath(`${folder}/${file}`));
}
