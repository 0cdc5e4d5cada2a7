// Installs the dependencies if they are missing or out of date. It runs before they exist, so it uses none.

import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(new URL(`../${path}`, import.meta.url), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') + 1000 < modified('package-lock.json')) {
  execSync('npm ci --include=dev --no-audit --no-fund --loglevel=error', { stdio: 'inherit' });
}
