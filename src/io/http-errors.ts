import { messageOf, sourceError, type TileframeError } from '../util/errors.ts';

export function statusFailure(name: string, status: number): TileframeError {
  if (status === 404 || status === 410) return sourceError(name, `was not found (HTTP ${status}). Check the address.`);
  if (status === 401 || status === 403) {
    return sourceError(name, `was refused (HTTP ${status}). The file is private or missing, or its link has expired.`);
  }
  const advice =
    status === 429 || status >= 500 ? 'The server is busy or failing; try again later.' : 'Check the address.';
  return sourceError(name, `could not be fetched (HTTP ${status}). ${advice}`);
}

function corsAdvice(origin: string): string {
  const rule = [{ AllowedOrigins: [origin], AllowedMethods: ['GET', 'HEAD'], AllowedHeaders: ['*'] }];
  return (
    'Either the server is out of reach or, more likely, it does not let pages read it (CORS). ' +
    `On an S3 bucket, this CORS rule mends that: ${JSON.stringify(rule)}. Or download the file and drop it here.`
  );
}

export function networkFailure(
  { name, url }: { name: string; url: string },
  stage: 'unreachable' | 'dropped' | 'stalled',
  error?: unknown,
): TileframeError {
  if (stage === 'stalled') return sourceError(name, 'stopped arriving: the server went silent. Try again later.');
  if (stage === 'dropped') return sourceError(name, 'stopped arriving: the connection kept breaking. Try again later.');

  // A page is told nothing of why a request failed; Node is.
  const page = globalThis.location as Location | undefined;
  if (!page || new URL(url).origin === page.origin) {
    const cause = messageOf(error instanceof Error ? (error.cause ?? error) : error);
    return sourceError(name, `could not be reached (${cause}). Check the address and the network.`);
  }
  if (!navigator.onLine) return sourceError(name, 'could not be reached: this device is offline.');
  return sourceError(name, `could not be fetched. ${corsAdvice(page.origin)}`);
}
