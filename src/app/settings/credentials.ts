// The person's credentials, and whether the script in the editor may use them. They live only in this tab's memory.

import { create } from 'zustand';
import type { Credentials } from '../../io/credentials.ts';
import { backend } from '../state/backend.ts';

type Settings = Readonly<{
  credentials: Credentials;
  /** False from when a link is opened until the person presses Run. */
  isTrusted: boolean;
}>;

export const useSettings = create<Settings>(() => ({ credentials: [], isTrusted: true }));

function update(change: Partial<Settings>): void {
  const before = useSettings.getState();
  useSettings.setState(change);
  const { credentials, isTrusted } = useSettings.getState();
  // With nothing to say, the engine's thread is not started early.
  if (credentials.length + before.credentials.length > 0) void backend().setCredentials(isTrusted ? credentials : []);
}

export function setCredentials(credentials: Credentials): void {
  update({ credentials });
}

export function setTrusted(isTrusted: boolean): void {
  update({ isTrusted });
}
