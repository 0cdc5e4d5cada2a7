// RS_FromPath's parameters: `key=value` pairs joined by semicolons. A value may be a secret, so no message shows one.

import type { AccessParameters } from '../io/access.ts';
import type { Notify } from '../raster/algebra.ts';
import { queryError } from '../util/errors.ts';

const AUTO_RESCALE = 'raster.reader.auto-rescale';

export type PathParameters = Readonly<{ access: AccessParameters; rescale: boolean }>;

export function parsePathParameters(text: string, notice: Notify): PathParameters {
  const access = new Map<string, string>();
  let rescale = true;
  for (const [index, pair] of text.split(';').entries()) {
    if (pair.trim() === '') continue;
    // Keys and tokens in base64 hold = themselves.
    const [, key, value = ''] = /^\s*([\w.-]+)\s*=(.*)$/s.exec(pair) ?? [];
    if (!key) throw queryError(`Parameter ${index + 1} of RS_FromPath is not key=value. Write 'key=value;key=value'.`);
    if (key === AUTO_RESCALE) {
      if (!/^(true|false)$/i.test(value.trim())) throw queryError(`${AUTO_RESCALE} takes true or false.`);
      rescale = value.trim().toLowerCase() === 'true';
    } else if (key.startsWith('fs.')) access.set(key, value.trim());
    else notice(`RS_FromPath does not know the parameter ${key}, and ignored it.`);
  }
  return { access, rescale };
}
