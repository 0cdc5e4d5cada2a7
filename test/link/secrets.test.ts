import { expect, test } from 'vitest';
import { formatProblem } from '../../src/cli/report.ts';
import { redactSecrets } from '../../src/io/secrets.ts';
import { decodeFragment, encodeFragment } from '../../src/link/fragment.ts';

/** Each secret is between « and ». */
test.each([
  "RS_FromPath(path, 'fs.s3a.access.key=«AK»;fs.s3a.secret.key = «a/b+c=»;fs.s3a.endpoint=h.example')",
  "'fs.s3a.bucket.tokens.session.token=«t»;fs.s3a.bucket.tokens.endpoint=h'",
  "'fs.s3n.awsSecretAccessKey=«s»'",
  "'fs.azure.sas.c.a.blob.core.windows.net=«sv=1&sig=2»;fs.azure.account.key.a.dfs.core.windows.net=«k==»'",
  "'fs.http.header.X.Key=«Bearer it\\'s»;fs.http.origin=https://h.example'",
  "'fs.gs.auth.access.token=«ya29.x»'",
  "'fs.s3a.secret.key=' || '«s»'",
  "concat('fs.s3a.secret.key=', '«s»')",
  "'https://me:«p@ss»@h.example/a@2x.tif', 'ftp://me:«pw»@h.example/a'",
  "'https://«token»@h.example/a.tif'",
  "'s3n://«ID:se/cret»@bucket/a.tif'",
  "'wasbs://c@a.blob.core.windows.net/a.tif?sv=1&sig=«a%2Bb»&se=2'",
  "'https://h.example/a?X-Amz-Credential=«c»&X-Amz-Security-Token=«t»&X-Amz-Signature=«s»&X-Amz-Expires=60'",
  "'https://h.example/a?AWSAccessKeyId=«k»&Signature=«s»', 'https://h.example/b?access_token=«t»&api_key=«k»'",
  "'/vsizip/{/vsicurl/https://h.example/a.zip?sig=«s»}/a.tif'",
  "'/vsicurl?header.Authorization=«t»&url=https%3A%2F%2Fme%3A«pw»%40h.example%2Fa%3Fsv%3D1%26sig%3D«s»%26se%3D2'",
  "path || '?sig=«s»'",
  "'red,nir\nhttps://h.example/a?sig=«1»,https://h.example:8080/b?sig=«2»\n'",
  "SELECT key, token FROM t WHERE sig=1 AND mail = 'me@h.example' AND url = 'https://h.example:81/a?design=1'",
])('%s', (marked) => {
  const redacted = redactSecrets(marked.replace(/[«»]/g, ''));
  expect(redacted).toBe(marked.replace(/«.*?»/g, 'REDACTED'));
  expect(redactSecrets(redacted)).toBe(redacted);
});

test('a link leaves secrets out of its script and its column names', () => {
  const call = "RS_FromPath('s3://b/k', 'fs.s3a.secret.key=hush')";
  const style = { columns: [call], ramp: 'viridis', reversed: false, percentile: 2, opacity: 1, outlines: true };
  const state = decodeFragment(encodeFragment({ script: `SELECT ${call}`, layers: [style] }));
  expect(state.script).toBe("SELECT RS_FromPath('s3://b/k', 'fs.s3a.secret.key=REDACTED')");
  expect(JSON.stringify(state)).not.toContain('hush');
});

test('the line that the command underlines hides a secret, even one whose name is out of sight', () => {
  const script = `SELECT 'fs.s3a.session.token=${'hush'.repeat(30)}', slip`;
  const range = { from: script.length - 4, to: script.length };
  const [, , line, underline] = formatProblem({ kind: 'query', message: 'No.', range }, script).split('\n');
  expect(line).toMatch(/^ {2}…\*+', slip$/);
  expect(underline.indexOf('^')).toBe(line.indexOf('slip'));
});
