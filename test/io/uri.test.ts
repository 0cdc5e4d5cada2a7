import { expect, test } from 'vitest';
import { displayName, extensionOf, fileName, normalizePath, resolveUri, schemeOf } from '../../src/io/uri.ts';

test.each([
  ['HTTPS://host.example/a', 'https'],
  ['hdfs+file://a', 'hdfs+file'],
  ['C://data/a.tif', undefined],
  ['data/a.tif', undefined],
])('the scheme of %s is %s', (uri, scheme) => {
  expect(schemeOf(uri)).toBe(scheme);
});

test.each([
  ['https://me:p@ss@host.example/a.tif?sig=1', 'https://host.example/a.tif?…'],
  ['https://host.example?user=me@secret', 'https://host.example?…'],
  ['https://host.example/a@2x.tif', 'https://host.example/a@2x.tif'],
  ['s3://key:secret@bucket/a.tif?token=1', 's3://bucket/a.tif?…'],
  ['s3://bucket/B?.tif', 's3://bucket/B?.tif'],
  ['wasbs://c@a.blob.core.windows.net/p?sv=1&sig=2', 'wasbs://c@a.blob.core.windows.net/p?…'],
  ['gdal://vsicurl/https://me:pw@host.example/a.tif?s=1', 'https://host.example/a.tif?…'],
  ['/vsizip/{/vsicurl/https://host.example/a.zip?s=1}/b.tif', '/vsizip/{https://host.example/a.zip?…}/b.tif'],
  ['gdal://vsizip//data/a.zip/b.tif', 'gdal://vsizip//data/a.zip/b.tif'],
  ['data/B?.tif', 'data/B?.tif'],
  ['file:///data/B?.tif', 'file:///data/B?.tif'],
])('%s is shown without its secrets', (uri, shown) => {
  expect(displayName(uri)).toBe(shown);
});

test.each([
  ['https://host.example/x/B4.TIF?from=a/b.png#c', 'B4.TIF', 'tif'],
  ['C:\\data\\a#1.csv.gz', 'a#1.csv.gz', 'gz'],
  ['/vsizip/{/vsicurl/https://host.example/a.zip?s=1}/b.tif', 'b.tif', 'tif'],
  ['s3://bucket/a#1.tif', 'a#1.tif', 'tif'],
  ['v1.2/scenes/', 'scenes', ''],
])('%s has the name %s', (uri, name, extension) => {
  expect([fileName(uri), extensionOf(uri)]).toEqual([name, extension]);
});

test.each([
  ['./a//b/../c/', 'a/c'],
  ['../../a', '../../a'],
  ['a/..', '.'],
  ['/a/./b', '/a/b'],
  ['\\\\server\\share\\a', '//server/share/a'],
])('%s is normalised to %s', (path, normal) => {
  expect(normalizePath(path)).toBe(normal);
});

test.each([
  ['a.tif', 'list.csv', 'a.tif'],
  ['../a.tif', 'data/x/list.csv', 'data/a.tif'],
  ['/a.tif', 'data/list.csv', '/a.tif'],
  ['D:\\a.tif', 'data/list.csv', 'D:\\a.tif'],
  ['a%20.tif', 'file:///data/list.csv', 'file:///data/a%2520.tif'],
  ['b c.tif', 'https://host.example/x/list.csv?sig=1', 'https://host.example/x/b%20c.tif'],
  ['/a.tif', 'https://host.example/x/list.csv', 'https://host.example/a.tif'],
  ['a.tif', 'file:/data/list.csv', 'file:/data/a.tif'],
  ['../a.tif', 'gdal://vsis3/bucket/x/list.csv', 'gdal://vsis3/bucket/a.tif'],
  ['a.tif', 'gdal://vsicurl/https://host.example/x/list.csv', 'https://host.example/x/a.tif'],
  ['a.tif', 'gdal://vsizip//data/a.zip/x/list.csv', 'gdal://vsizip//data/a.zip/x/a.tif'],
  ['a%20.tif', 'ftp://host.example/list.csv', 'ftp://host.example/a%2520.tif'],
  ['/vsis3/bucket/a.tif', 'https://host.example/list.csv', '/vsis3/bucket/a.tif'],
  ['//[', 'https://host.example/list.csv', 'https://['],
  ['s3://bucket/a.tif', 'https://host.example/list.csv', 's3://bucket/a.tif'],
])('%s, found in %s, is %s', (reference, base, resolved) => {
  expect(resolveUri(reference, base)).toBe(resolved);
});
