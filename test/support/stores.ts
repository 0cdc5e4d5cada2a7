// Imitations of Google Cloud Storage's JSON API and of WebHDFS. `files` maps keys to content.

import { listen, namesIn } from './loopback.ts';

const GCS_PAGE = 2;

/** Its one bucket is called `scenes`. With a token, it is private. */
export function serveGcs(files, token) {
  return listen(({ url, headers }) => {
    if (token && headers.authorization !== `Bearer ${token}`) return { status: 401, body: { error: { code: 401 } } };
    const [matched, key] = /^\/storage\/v1\/b\/scenes\/o(?:\/([^/]+))?$/.exec(url.pathname) ?? [];
    const { alt, prefix = '', delimiter, pageToken = '0' } = Object.fromEntries(url.searchParams);
    if (matched && !key) {
      const names = delimiter ? namesIn(files, prefix).map((name) => prefix + name) : Object.keys(files);
      const all = names.filter((name) => name.startsWith(prefix));
      const next = Number(pageToken) + GCS_PAGE;
      const page = all.slice(Number(pageToken), next);
      const items = page.filter((name) => name in files).map((name) => ({ name }));
      const prefixes = page.filter((name) => !(name in files));
      const more = next < all.length && { nextPageToken: String(next) };
      return { body: { ...(items.length > 0 && { items }), ...(prefixes.length > 0 && { prefixes }), ...more } };
    }
    const content = key && files[decodeURIComponent(key)];
    if (content === undefined) return { status: 404, body: { error: { code: 404 } } };
    if (alt !== 'media') return { body: { kind: 'storage#object' } };
    const file = Buffer.from(content);
    const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(headers.range) ?? [];
    if (!first) return { body: file };
    if (Number(first) >= file.length) return { status: 416 };
    return { status: 206, body: file.subarray(Number(first), last ? Number(last) + 1 : undefined) };
  });
}

function remoteException(status, exception) {
  return { status, body: { RemoteException: { exception } } };
}

/** A name node that redirects to a data node, which ignores Range and answers 200. Only `user` may read. */
export async function serveWebHdfs(files, user) {
  const pathOf = (url) => decodeURIComponent(url.pathname.replace('/webhdfs/v1/', ''));
  const dataNode = await listen(({ url }) => {
    const file = Buffer.from(files[pathOf(url)]);
    const offset = Number(url.searchParams.get('offset'));
    if (offset > file.length) return remoteException(403, 'EOFException');
    const body = file.subarray(offset, offset + Number(url.searchParams.get('length') ?? file.length));
    return { headers: { 'access-control-allow-origin': '*', connection: 'close' }, body };
  });
  const statusOf = (path, pathSuffix) => ({
    pathSuffix,
    type: path in files ? 'FILE' : 'DIRECTORY',
    length: Buffer.from(files[path] ?? '').length,
    modificationTime: 1,
  });
  const nameNode = await listen(({ url }) => {
    if (url.searchParams.get('user.name') !== user) return remoteException(403, 'AccessControlException');
    const path = pathOf(url).replace(/\/$/, '');
    const folder = path && `${path}/`;
    const names = namesIn(files, folder).map((name) => name.replace('/', ''));
    if (!(path in files) && names.length === 0) return remoteException(404, 'FileNotFoundException');
    const operation = url.searchParams.get('op');
    if (operation === 'OPEN')
      return { status: 307, headers: { location: dataNode.origin + url.pathname + url.search } };
    if (operation === 'GETFILESTATUS') return { body: { FileStatus: statusOf(path, '') } };
    const FileStatus = path in files ? [statusOf(path, '')] : names.map((name) => statusOf(folder + name, name));
    return { body: { FileStatuses: { FileStatus } } };
  });
  return { ...nameNode, dataNode, close: () => (nameNode.close(), dataNode.close()) };
}
