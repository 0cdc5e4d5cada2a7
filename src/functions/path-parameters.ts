// RS_FromPath's parameters: `key=value` pairs joined by semicolons. A value may be a secret, so no message shows one.

import type { OpenOptions } from '../formats/opening.ts';
import type { Notify } from '../raster/algebra.ts';
import { queryError } from '../util/errors.ts';

const AUTO_RESCALE = 'raster.reader.auto-rescale';

/** The names that src/io looks for. */
const ACCESS_KEYS = [
  /^fs\.s3[an]?\.(bucket\..+\.)?((access|secret)\.key|session\.token|awsAccessKeyId|awsSecretAccessKey)$/,
  /^fs\.s3[an]?\.(bucket\..+\.)?(endpoint(\.region)?|path\.style\.access|aws\.credentials\.provider)$/,
  /^fs\.s3[an]?\.(bucket\..+\.)?(connection\.ssl|requester\.pays)\.enabled$/,
  /^fs\.azure\.(sas|account\.key)\./,
  /^fs\.gs\.(storage\.root\.url|auth\.access\.token)$/,
  /^fs\.http\.(origin$|header\.)/,
  /^(dfs\.namenode\.http-address|hadoop\.user\.name)$/,
];

export function parsePathParameters(text: string, notice: Notify): OpenOptions & Readonly<{ rescale: boolean }> {
  const parameters = new Map<string, string>();
  let rescale = true;
  let variable: OpenOptions['variable'];
  for (const [index, pair] of text.split(';').entries()) {
    if (pair.trim() === '') continue;
    // Keys and tokens in base64 hold = themselves.
    const [, key, value = ''] = /^([\w.-]+)\s*=\s*(.*)$/s.exec(pair.trim()) ?? [];
    if (!key) throw queryError(`Parameter ${index + 1} of RS_FromPath is not key=value. Write 'key=value;key=value'.`);
    if (key === AUTO_RESCALE) {
      if (!/^(true|false)$/i.test(value)) throw queryError(`${AUTO_RESCALE} takes true or false.`);
      rescale = value.toLowerCase() === 'true';
    } else if (key === 'variable') variable = { name: value };
    else {
      parameters.set(key, value);
      // With no dot, it may be a stray token rather than a name.
      const shown = key.includes('.') ? `the parameter ${key}` : `parameter ${index + 1}`;
      if (!ACCESS_KEYS.some((known) => known.test(key))) notice(`RS_FromPath does not know ${shown}, and ignored it.`);
    }
  }
  return { parameters, variable, rescale };
}
