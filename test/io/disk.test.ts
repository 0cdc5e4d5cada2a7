import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { Access } from '../../src/io/access.ts';
import { diskFiles, openNodeSource } from '../../src/io/disk.ts';
import { readBytes, WHOLE_FILE } from '../../src/io/source.ts';
import { firstDifference, randomBytes } from '../support/random.ts';

const folder = mkdtempSync(join(tmpdir(), 'tileframe-'));
const disk = diskFiles(folder);
const { signal } = new AbortController();
const access = new Access({ files: disk, openSource: openNodeSource }, signal);
afterAll(() => rmSync(folder, { recursive: true }));

function put(path, content = '') {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), content);
}

for (const path of ['B10.tif', 'B2.TIF', 'notes.txt', '.hidden.tif', 'x/c.tif', 'x/y/d.tif', '.git/e.tif'])
  put(`s/${path}`);
for (const path of ['a[1].tif', 'a1.tif', 'B4 (1).tif', 'B4 1.tif', '!a.tif', 'é 100%.tif', '[old]/f.tif'])
  put(`odd/${path}`);
put('links/real.tif');
symlinkSync('real.tif', join(folder, 'links/alias.tif'));
symlinkSync('gone.tif', join(folder, 'links/broken.tif'));
symlinkSync('.', join(folder, 'links/loop'));

describe('listing', () => {
  const expand = (uri, recursive = false) => access.expand(uri, { recursive, keep: (name) => /tif$/i.test(name) });

  test.each([
    ['s', 's/B2.TIF, s/B10.tif'],
    ['./s/', 's/B2.TIF, s/B10.tif'],
    ['s/B?.tif', 's/B2.TIF'],
    ['s/B{2,10}.*', 's/B2.TIF, s/B10.tif'],
    ['s/*/*.tif', 's/x/c.tif'],
    ['s/**/*.tif', 's/B2.TIF, s/B10.tif, s/x/c.tif, s/x/y/d.tif'],
    ['odd/a[0-9].tif', 'odd/a1.tif'],
    ['odd/a[1].tif', 'odd/a[1].tif'],
    ['odd/[old]/*.tif', 'odd/[old]/f.tif'],
    ['odd/B? (1).tif', 'odd/B4 (1).tif'],
    ['odd/!*.tif', 'odd/!a.tif'],
    ['missing.tif', 'missing.tif'],
    ['https://host.example/a.tif?b=*', 'https://host.example/a.tif?b=*'],
  ])('%s stands for %s', async (uri, files) => {
    expect((await expand(uri)).join(', ')).toBe(files);
  });

  test('an absolute pattern gives absolute paths', async () => {
    expect(await expand(`${folder}/s/x/*.tif`)).toEqual([`${folder}/s/x/c.tif`]);
  });

  test('subfolders are entered when asked, except hidden ones', async () => {
    expect(await expand('s', true)).toEqual(['s/B2.TIF', 's/B10.tif', 's/x/c.tif', 's/x/y/d.tif']);
  });

  test('links to files are followed, and broken links and links to folders are not', async () => {
    expect(await expand('links', true)).toEqual(['links/alias.tif', 'links/real.tif']);
  });

  test.each(['s/*.png', 'missing/*.tif', '.'])('%s, which matches nothing, is named in the message', async (uri) => {
    await expect(expand(uri)).rejects.toThrow(`${uri} has no files to read`);
  });
});

describe('locating', () => {
  const path = join(folder, 'odd/é 100%.tif');
  const { href } = pathToFileURL(path);

  test.each([
    ['escaped', href],
    ['unescaped', `file://${path}`],
    ['given a host', href.replace('//', '//localhost')],
    ['written with one slash, as Spark does', href.replace('//', '')],
  ])('a file URI may be %s', async (_, uri) => {
    expect((await access.open(uri)).location).toMatchObject({ kind: 'disk', path });
  });

  test.each([
    ['missing.tif', 'missing.tif was not found'],
    ['s/B10.tif/a', 's/B10.tif/a was not found'],
    ['s', 's is not a file'],
    [`file://${folder}/%ff.tif`, '%ff.tif was not found'],
    ['gopher://host.example/a', 'gopher://host.example/a has a scheme that Tileframe does not read'],
    ['http://[/a.tif', 'http://[/a.tif is not a well-formed address'],
  ])('a bad name is refused with its reason (%#)', async (uri, message) => {
    await expect(access.open(uri)).rejects.toThrow(message);
  });
});

const CONTENT = randomBytes(2_500_000);
put('data/big', CONTENT);

describe.each([
  ['the disk', () => disk.locate('data/big')],
  ['a dropped file', () => ({ kind: 'blob', blob: new Blob([CONTENT]), name: 'big' })],
])('%s', (_, location) => {
  test('gives any range, cut where the file ends, to many readers at once', async () => {
    const source = openNodeSource(await location());
    const ranges = [
      [0, Infinity],
      [7, 1_200_000],
      [2_499_990, 100],
      [3_000_000, 5],
      [9, 0],
    ];
    const reads = await Promise.all(ranges.map(([offset, length]) => readBytes(source, { offset, length }, signal)));
    const differences = ranges.map(([offset, length], i) =>
      firstDifference(reads[i], CONTENT.subarray(offset, offset + length)),
    );
    expect(differences).toEqual(ranges.map(() => -1));
  });

  test('stops at a cancellation', async () => {
    const controller = new AbortController();
    const sink = vi.fn<() => void>(() => controller.abort());
    await expect(openNodeSource(await location()).stream(WHOLE_FILE, sink, controller.signal)).rejects.toThrow(
      'aborted',
    );
    expect(sink).toHaveBeenCalledOnce();
  });
});

test.each([
  ['changed while it was being read', (name) => put(name, 'longer')],
  ['was not found', (name) => rmSync(join(folder, name))],
])('a file touched after it was opened says that it %s', async (cause, touch) => {
  put('data/moving', 'old');
  const source = openNodeSource(await disk.locate('data/moving'));
  touch('data/moving');
  await expect(readBytes(source, WHOLE_FILE, signal)).rejects.toThrow(`data/moving ${cause}`);
});
