import { sourceError } from '../../util/errors.ts';
import type { Service } from '../address.ts';
import type { Location } from '../source.ts';
import { folderOf } from '../uri.ts';
import { openAzure } from './azure.ts';
import { openGcs } from './gcs.ts';
import { openS3 } from './s3.ts';
import { escapeKey, type Store, type StoreContext } from './store.ts';
import { openWebHdfs } from './webhdfs.ts';

/** The protocol itself is in ../ftp.ts, which only Node can load. */
function openFtpServer({ address, name, readText }: StoreContext): Store {
  const root = `ftp://${address.authority}/`;
  if (!address.authority || !URL.canParse(root)) throw sourceError(name, 'is not a well-formed address.');
  const locate = (path: string): Location => ({ kind: 'ftp', url: root + escapeKey(path), name });
  return {
    listsDeep: false,
    locate,
    async page({ prefix }) {
      const names = (await readText(locate(folderOf(prefix)))).split('\n').filter(Boolean);
      return { keys: names.map((inner) => folderOf(prefix) + inner) };
    },
  };
}

const OPENERS: Record<Service, (context: StoreContext) => Store | Promise<Store>> = {
  s3: openS3,
  gcs: openGcs,
  azure: openAzure,
  webhdfs: openWebHdfs,
  ftp: openFtpServer,
};

export async function openStore(context: StoreContext): Promise<Store> {
  // `fetch` would follow such a step out of the bucket, taking the bucket's credential along.
  if (/(^|\/)\.\.?(\/|$)/.test(context.address.path)) {
    throw sourceError(context.name, 'has a . or .. step in its path. Write the path in full.');
  }
  return OPENERS[context.address.service](context);
}
