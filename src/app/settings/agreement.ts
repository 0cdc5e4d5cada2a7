import { setTrusted } from './credentials.ts';

/**
 * Pressing Run, or its key in the editor, is how a person agrees to a link. Dropping a file that the link asks for, or
 * Retry, also starts a run but is no agreement. The listeners capture, so the engine hears before the run starts.
 */
export function followAgreement(): void {
  const onClick = ({ target }: MouseEvent): void => {
    if (target instanceof Element && target.closest('.run-bar .primary')) setTrusted(true);
  };
  const onKey = ({ target, key, ctrlKey, metaKey }: KeyboardEvent): void => {
    const isInEditor = target instanceof Element && target.closest('.cm-editor');
    if (isInEditor && key === 'Enter' && (ctrlKey || metaKey)) setTrusted(true);
  };
  addEventListener('click', onClick, { capture: true });
  addEventListener('keydown', onKey, { capture: true });
}
