import { TileframeError } from '../util/errors.ts';

/** The server's word that there is no such file or folder, as against a failure to ask. */
export class MissingFileError extends TileframeError {
  constructor(name: string, cause: string) {
    super({ kind: 'source', message: `${name} ${cause}` });
  }
}
