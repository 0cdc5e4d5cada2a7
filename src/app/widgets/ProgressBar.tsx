import type { ReactElement } from 'react';

/** With no share, it only shows that work goes on. */
export function ProgressBar({ label, share }: { label: string; share?: number }): ReactElement {
  return <progress className="progress-bar" aria-label={label} value={share || undefined} />;
}
