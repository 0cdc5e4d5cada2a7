const SCHEME = /^([a-z][a-z0-9+.-]+):\/\//i;

export function schemeOf(uri: string): string | undefined {
  return SCHEME.exec(uri)?.[1]?.toLowerCase();
}

/** A URI without its user, password and query, any of which may be a secret. */
export function displayName(uri: string): string {
  if ((schemeOf(uri) ?? 'file') === 'file') return uri;
  return uri.replace(/\?.*/s, '?…').replace(/\/\/[^/]*@/, '//');
}

export function fileName(uri: string): string {
  const path = schemeOf(uri) ? uri.replace(/[?#].*/s, '') : uri;
  return path.split(/[\\/]/).findLast(Boolean) ?? path;
}

/** In lower case, without the dot; empty when there is none. */
export function extensionOf(uri: string): string {
  return /\.(\w+)$/.exec(fileName(uri))?.[1]?.toLowerCase() ?? '';
}

/** Takes out `.` and `..` steps and doubled slashes. */
export function normalizePath(path: string): string {
  const steps: string[] = [];
  for (const step of path.split(/[\\/]/)) {
    if (step === '..' && steps.length > 0 && steps.at(-1) !== '..') steps.pop();
    else if (step !== '.' && step !== '') steps.push(step);
  }
  return /^[\\/]{0,2}/.exec(path)![0].replaceAll('\\', '/') + steps.join('/') || '.';
}

/** Resolves a path found in a file against that file's own URI. */
export function resolveUri(reference: string, base: string): string {
  if (schemeOf(reference) || /^[a-z]:[\\/]/i.test(reference)) return reference;
  const scheme = schemeOf(base);
  if (scheme === 'http' || scheme === 'https') {
    // Only a bad host fails to parse. It is kept as an address, so that opening it gives the message.
    return URL.canParse(reference, base) ? new URL(reference, base).href : `${scheme}:${reference}`;
  }
  if (/^[\\/]/.test(reference)) return reference;
  const prefix = SCHEME.exec(base)?.[0] ?? '';
  const path = scheme === 'file' ? reference.replaceAll('%', '%25') : reference;
  return prefix + normalizePath(base.slice(prefix.length).replace(/[^\\/]*$/, '') + path);
}
