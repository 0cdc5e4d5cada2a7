import picomatch from 'picomatch/posix';
import type { Location } from './source.ts';
import { normalizePath } from './uri.ts';

/** A tree of files: the disk under Node, the dropped files in a page, or an archive. */
export type LocalFiles = {
  /** Throws an error that names the path if there is no such file. */
  locate(path: string): Promise<Location>;
  /** The paths, relative to a folder, of the files at most `depth` levels inside it. Null if it is not a folder. */
  list(folder: string, depth: number): Promise<string[] | null>;
};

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

export const WILDCARD = /[*?[{]/;

/** Leaves out what is hidden, going by the part of each path from `start` on, which the person did not spell out. */
export function keptInOrder(paths: readonly string[], start: number, { keep }: ListingOptions): string[] {
  const isHidden = (path: string): boolean => `/${path}`.includes('/.', start);
  return paths.filter((path) => !isHidden(path) && keep(path.split('/').at(-1)!)).sort(naturalOrder.compare);
}

/** A folder's files or a glob's matches, in natural order. Null if the path is neither. */
export async function findPaths(path: string, files: LocalFiles, options: ListingOptions): Promise<string[] | null> {
  let folder = path;
  let found = await files.list(path, options.recursive ? Infinity : 1);
  if (!found) {
    const steps = normalizePath(path).split('/');
    const firstWild = steps.findIndex((step) => WILDCARD.test(step));
    // Brackets are common in real file names, so a file of that very name wins.
    if (firstWild < 0 || (await files.locate(path).catch(() => null))) return null;
    folder = firstWild === 0 ? '.' : `${steps.slice(0, firstWild).join('/')}/`;
    const pattern = steps.slice(firstWild).join('/');
    const listed = await files.list(folder, pattern.includes('**') ? Infinity : steps.length - firstWild);
    found = (listed ?? []).filter(matchesGlob(pattern));
  }
  return keptInOrder(found, 0, options).map((file) => normalizePath(`${folder}/${file}`));
}
