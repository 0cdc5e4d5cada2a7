// Tells from file names which files are the bands of one scene.

import { fileName } from '../io/uri.ts';
import { groupBy } from '../util/collections.ts';

/** The file of each band, by the band's name. */
export type SceneFiles = Readonly<{ name: string; bands: ReadonlyMap<string, string> }>;

const BAND_WORDS =
  'b(?:and)?[ _]?\\d{1,2}a?|bqa|qa(?:_[a-z]+)?|coastal|blue|green|red|rededge\\d?|nir\\d*|swir\\d*|pan|cirrus|lwir\\d*|scl|aot|wvp|fmask|clouds?|udm2?|[hv]{2}';
/** Sentinel-2 puts the cell size after the band's name. */
const BAND = new RegExp(`(?<![a-z\\d])(${BAND_WORDS})(?:_\\d\\dm)?(?![a-z\\d])`, 'gi');

const naturalOrder = new Intl.Collator('en', { numeric: true });

export function stemOf(path: string): string {
  return fileName(path).replace(/\.\w+$/, '');
}

function tidy(name: string): string {
  return name.replace(/([-_. ])[-_. ]+/g, '$1').replace(/^[-_. /]+|[-_. /]+$/g, '');
}

type Split = Readonly<{ path: string; scene: string; band: string }>;

/** A name may hold several band words, as in red-river-B4.tif, so each is a candidate. The last comes first. */
function splitsOf(path: string): Split[] {
  const stem = stemOf(path);
  const folder = path.slice(0, path.lastIndexOf(fileName(path))).replace(/R\d\dm\/$/, '');
  return [...stem.matchAll(BAND)].toReversed().map(({ 0: whole, 1: band, index }) => ({
    path,
    scene: tidy(folder + tidy(stem.slice(0, index) + stem.slice(index + whole.length))),
    band: band!.replace(' ', '_'),
  }));
}

/** The scenes that have several band files, and the files that belong to none. */
export function groupBandFiles(paths: readonly string[]): { scenes: SceneFiles[]; others: string[] } {
  const sorted = paths.toSorted(naturalOrder.compare);
  const candidates = sorted.map(splitsOf);
  const support = groupBy(candidates.flat(), ({ scene }) => scene);
  const chosen = candidates.flatMap((splits) =>
    splits.toSorted((a, b) => support.get(b.scene)!.length - support.get(a.scene)!.length).slice(0, 1),
  );
  const spellings = new Map(chosen.toReversed().map(({ band }) => [band.toLowerCase(), band]));

  const all = [...groupBy(chosen, ({ scene }) => scene)].map(([name, splits]): SceneFiles => {
    // Of a band that comes in several cell sizes, the finest sorts first and is kept.
    const firsts = [...groupBy(splits, ({ band }) => spellings.get(band.toLowerCase())!)];
    return { name, bands: new Map(firsts.map(([band, [first]]) => [band, first!.path])) };
  });
  const known = new Set(all.filter(({ bands }) => bands.size > 1).flatMap(({ bands }) => [...bands.keys()]));
  const scenes = all.filter(({ bands }) => [...bands.keys()].every((band) => known.has(band)));
  const used = new Set(scenes.flatMap(({ bands }) => [...bands.values()]));
  return { scenes, others: sorted.filter((path) => !used.has(path)) };
}

/** The bands of some scenes, numbered ones in their order. */
export function bandNames(scenes: readonly SceneFiles[]): string[] {
  return [...new Set(scenes.flatMap(({ bands }) => [...bands.keys()]))].sort(naturalOrder.compare);
}
