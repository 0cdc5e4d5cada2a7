import { KeyRound } from 'lucide-react';
import { lazy, Suspense, useState, type ReactElement } from 'react';
import { useSettings } from './credentials.ts';

const SettingsDialog = lazy(() => import('./SettingsDialog.tsx'));

export function SettingsButton(): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const isInUse = useSettings(({ credentials, isTrusted }) => isTrusted && credentials.length > 0);
  return (
    <>
      <button className={isInUse ? 'button accent' : 'button'} aria-haspopup="dialog" onClick={() => setOpen(true)}>
        <KeyRound size={15} />
        <span className="wide-only">Private data</span>
      </button>
      <Suspense>{isOpen && <SettingsDialog onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}
