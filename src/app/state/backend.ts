import { wrap, type Remote } from 'comlink';
import { defer } from '../../util/async.ts';
import type { Outcome } from '../../util/errors.ts';
import type { Ticket, Workspace } from '../../workspace/workspace.ts';

let remote: Remote<Workspace> | undefined;
const unanswered = new Set<(outcome: Outcome<never>) => void>();
let lastTicket = 0;

/** The engine's thread. It starts on first need, so the first screen does not wait for it. */
export function backend(): Remote<Workspace> {
  if (remote) return remote;
  const thread = new Worker(new URL('../../../workers/engine.ts', import.meta.url), { type: 'module' });
  thread.addEventListener('error', (event) => {
    // An error with a message was thrown inside a thread that lives on.
    if (event.message) return;
    const message = "Tileframe's engine did not load. Check the network, then try again.";
    for (const answer of unanswered) answer({ problem: { kind: 'internal', message } });
    remote = undefined;
  });
  remote = wrap<Workspace>(thread);
  void remote.setSite(document.baseURI);
  return remote;
}

/** Starts work that `signal` cancels. */
export async function request<T>(
  signal: AbortSignal,
  start: (workspace: Remote<Workspace>, ticket: Ticket) => Promise<Outcome<T>>,
): Promise<Outcome<T>> {
  const cancelled = { problem: { kind: 'cancelled', message: 'Cancelled.' } } as const;
  if (signal.aborted) return cancelled;
  const [workspace, ticket] = [backend(), ++lastTicket];
  const answer = defer<Outcome<T>>();
  const cancel = (): void => {
    void workspace.cancel(ticket);
    answer.resolve(cancelled);
  };
  signal.addEventListener('abort', cancel);
  start(workspace, ticket).then(answer.resolve, answer.reject);
  unanswered.add(answer.resolve);
  return answer.promise.finally(() => {
    signal.removeEventListener('abort', cancel);
    unanswered.delete(answer.resolve);
  });
}

/** For work of which only the newest counts: each call gives a fresh signal, and cancels the one before. */
export function newestOnly(): () => AbortSignal {
  let controller = new AbortController();
  return () => {
    controller.abort();
    controller = new AbortController();
    return controller.signal;
  };
}
