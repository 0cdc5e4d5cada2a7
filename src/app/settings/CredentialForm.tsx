import { useState, type FormEvent, type ReactElement } from 'react';
import type { Credential } from '../../io/credentials.ts';
import { FORMS, type Field } from './forms.ts';

function Input({ name, label, type, hint, required }: Field): ReactElement {
  if (type === 'checkbox') {
    return (
      <label className="tick">
        <input type="checkbox" name={name} />
        {label}
      </label>
    );
  }
  return (
    <label>
      {label}
      <input
        className="field"
        name={name}
        type={type}
        placeholder={hint}
        required={required}
        autoComplete={type === 'password' ? 'new-password' : 'off'}
        spellCheck={false}
      />
    </label>
  );
}

export function CredentialForm({ onAdd }: Readonly<{ onAdd: (credential: Credential) => void }>): ReactElement {
  const [kind, setKind] = useState<Credential['kind']>('s3');
  const [fault, setFault] = useState('');
  const submit = (event: FormEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const data = new FormData(event.currentTarget);
    const read = FORMS[kind].read((name) => (data.get(name) as string | null)?.trim() || undefined);
    setFault(typeof read === 'string' ? read : '');
    if (typeof read === 'string') return;
    onAdd(read);
    event.currentTarget.reset();
  };
  return (
    <>
      <label>
        Service
        <select
          className="field"
          value={kind}
          onChange={({ target }) => (setKind(target.value as Credential['kind']), setFault(''))}
        >
          {Object.entries(FORMS).map(([value, { title }]) => (
            <option key={value} value={value}>
              {title}
            </option>
          ))}
        </select>
      </label>
      <form key={kind} method="dialog" onSubmit={submit}>
        {FORMS[kind].fields.map((field) => (
          <Input key={field.name} {...field} />
        ))}
        <footer>
          <p className="inline-failure" aria-live="polite">
            {fault}
          </p>
          <button className="button primary">Add credential</button>
        </footer>
      </form>
    </>
  );
}
