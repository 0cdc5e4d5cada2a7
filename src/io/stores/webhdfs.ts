// HDFS, through its name node's WebHDFS.

import * as v from 'valibot';
import { sourceError } from '../../util/errors.ts';
import type { LocationOf } from '../source.ts';
import { folderOf } from '../uri.ts';
import { parseJson } from './answers.ts';
import { endpointOf, escapeKey, queryOf, type Store, type StoreContext } from './store.ts';

/** Hadoop 3's. The port in an hdfs:// address is that of another protocol. */
const PORTS = { http: 9870, https: 9871 };

const Status = v.object({ type: v.string(), pathSuffix: v.string(), length: v.number(), modificationTime: v.number() });
const OneStatus = v.object({ FileStatus: Status });
const Statuses = v.object({ FileStatuses: v.object({ FileStatus: v.array(Status) }) });

function withoutPort(authority: string): string {
  return authority.replace(/:\d*$/, '').toLowerCase();
}

function defaultEndpoint({ address: { scheme, authority }, name }: StoreContext): string {
  if (!authority) throw sourceError(name, 'names no name node. Write hdfs://HOST/PATH.');
  const protocol = scheme === 'swebhdfs' ? 'https' : 'http';
  const hasWebPort = scheme !== 'hdfs' && /:\d+$/.test(authority);
  return `${protocol}://${hasWebPort ? authority : `${withoutPort(authority)}:${PORTS[protocol]}`}`;
}

export function openWebHdfs(context: StoreContext): Store {
  const { address, credentials, parameters, name, readText } = context;
  const named = parameters.get('dfs.namenode.http-address');
  const nodes = credentials.filter((entry) => entry.kind === 'hdfs');
  const saved =
    nodes.find(({ host }) => host && (!address.authority || withoutPort(host) === withoutPort(address.authority))) ??
    nodes.find(({ host }) => !host);
  const usual = (): string => {
    const authority = address.authority || (saved?.host ?? '');
    return saved?.endpoint ?? defaultEndpoint({ ...context, address: { ...address, authority } });
  };
  const endpoint = endpointOf(named ?? usual(), name, 'http');
  // A token goes only to the server that it was set up for, whatever port or endpoint a script names.
  const home = saved?.host && (saved.endpoint ?? `${withoutPort(saved.host)}:${PORTS.http}`);
  const token = home && endpointOf(home, name, 'http') === endpoint && saved.token;
  const user = parameters.get('hadoop.user.name') ?? saved?.user;
  const identity = queryOf(token ? { delegation: token } : { 'user.name': user });

  const locationOf = (path: string, operation: string): LocationOf<'http'> => ({
    kind: 'http',
    service: 'webhdfs',
    url: `${endpoint}/webhdfs/v1/${escapeKey(path)}?op=${operation}`,
    name,
    secretQuery: address.query.slice(1) || identity,
  });
  return {
    listsDeep: false,
    // A data node refuses an offset past the end, and its answers have no ETag, so the status is asked for first.
    async locate(path) {
      const { FileStatus: status } = parseJson(await readText(locationOf(path, 'GETFILESTATUS')), OneStatus, name);
      if (status.type !== 'FILE') throw sourceError(name, 'is not a file. Name a file inside it.');
      const version = `hdfs ${status.modificationTime} ${status.length}`;
      return { ...locationOf(path, 'OPEN'), rangeInQuery: true, size: status.length, version };
    },
    async page({ prefix }) {
      const folder = folderOf(prefix);
      const { FileStatuses } = parseJson(await readText(locationOf(folder, 'LISTSTATUS')), Statuses, name);
      // A file lists as itself, with no name.
      const inside = FileStatuses.FileStatus.filter(({ pathSuffix }) => pathSuffix);
      return { keys: inside.map(({ type, pathSuffix }) => folder + pathSuffix + (type === 'DIRECTORY' ? '/' : '')) };
    },
  };
}
