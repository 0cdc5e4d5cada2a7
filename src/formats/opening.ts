import type { AccessParameters, Siblings } from '../io/access.ts';
import type { HeaderReader } from '../io/header-reader.ts';
import type { ByteSource } from '../io/source.ts';
import type { RasterFile } from './stored-image.ts';

/** Which variable of a NetCDF file to read, and which of its dimensions run east and north. */
export type VariableChoice = Readonly<{ name: string; xDimension?: string; yDimension?: string }>;

export type OpenOptions = Readonly<{ parameters?: AccessParameters; variable?: VariableChoice }>;

/** A file on its way to a format's reader. `header` caches small reads; `source` is for long ones. */
export type Opening = Readonly<{
  header: HeaderReader;
  source: ByteSource;
  siblings: Siblings;
  variable?: VariableChoice;
}>;

/** A whole file in memory. Its name is for messages. */
export type Content = Readonly<{ name: string; bytes: Uint8Array }>;

/** Opens a file by its URI or from its content. */
export type RasterOpener = Readonly<{
  openFile(file: string | Content, options?: OpenOptions): Promise<Opening>;
  /** A run reads each header once. */
  openRaster(file: string | Content, options?: OpenOptions): Promise<RasterFile>;
}>;
