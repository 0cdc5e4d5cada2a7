// Finds a Chromium for the browser tests and the benchmark, and fetches one if the machine has none.

import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { chromium } from '@playwright/test';
import { projectPath } from './paths.ts';

export type Chromium = Readonly<{ executablePath: string; args: string[]; env?: Record<string, string> }>;

const COMMANDS = ['chromium', 'google-chrome', 'google-chrome-stable', 'chromium-browser'];
const APPLICATIONS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];
/** The newest release that supports Node 20. */
const PACKAGE = { name: '@sparticuz/chromium', version: '143.0.4' };

const ARGS = [
  // No name resolves but loopback, for workers and the browser's own services too.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--enable-unsafe-swiftshader',
];

function installed(): string | undefined {
  const onPath = (process.env['PATH'] ?? '')
    .split(delimiter)
    .flatMap((folder) => COMMANDS.map((name) => join(folder, name)));
  return (
    process.env['CHROMIUM'] ?? [...onPath, ...APPLICATIONS, chromium.executablePath()].find((path) => existsSync(path))
  );
}

/** This build carries the few libraries that it needs, so it runs on a bare Linux without root. */
function fromPackage(): Chromium {
  const folder = projectPath('node_modules/.cache/tileframe/chromium');
  const executablePath = join(folder, 'chromium');
  const fontSettings = join(folder, 'local-fonts.conf');
  if (!existsSync(fontSettings)) {
    mkdirSync(folder, { recursive: true });
    execFileSync(
      'npm',
      ['install', '--prefix', folder, '--no-audit', '--no-fund', `${PACKAGE.name}@${PACKAGE.version}`],
      { stdio: 'inherit' },
    );
    const unpack = (name: string): Buffer =>
      brotliDecompressSync(readFileSync(join(folder, 'node_modules', PACKAGE.name, 'bin', `${name}.br`)));
    writeFileSync(executablePath, unpack('chromium'), { mode: 0o755 });
    for (const archive of ['al2023', 'swiftshader', 'fonts'])
      execFileSync('tar', ['-x', '-C', folder], { input: unpack(`${archive}.tar`) });
    writeFileSync(
      fontSettings,
      '<fontconfig><dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir></fontconfig>',
    );
  }
  const env = {
    ...(process.env as Record<string, string>),
    LD_LIBRARY_PATH: join(folder, 'lib'),
    FONTCONFIG_FILE: fontSettings,
  };
  return { executablePath, args: ARGS, env };
}

export function findChromium(): Chromium {
  const executablePath = installed();
  if (executablePath) return { executablePath, args: ARGS };
  if (process.platform === 'linux' && process.arch === 'x64') return fromPackage();
  execSync('npx playwright install chromium', { stdio: 'inherit' });
  return { executablePath: chromium.executablePath(), args: ARGS };
}
