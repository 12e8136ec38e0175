import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

interface Props {
  readonly hasKey: boolean;
  /** Answers whether it was saved. */
  readonly onKey: (key: string) => Promise<boolean>;
}

/** The gateway checks the key, and never gives it back. */
export function KeyForm({ hasKey, onKey }: Props): VNode {
  const [key, setKey] = useState('');

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (await onKey(key.replace(/\s/g, ''))) setKey('');
  }

  return (
    <form onSubmit={(event) => void submit(event)}>
      <h4>Encryption key</h4>
      <div class="edge-line">
        <input
          type="text"
          required
          aria-label="Encryption key"
          autocomplete="off"
          spellcheck={false}
          placeholder={hasKey ? 'A key is saved' : 'Hexadecimal digits'}
          value={key}
          onInput={(event) => setKey(event.currentTarget.value)}
        />
        <button class="edge-decide">Save</button>
      </div>
      <p>Copy it from the app or firmware that set the sensor up.</p>
    </form>
  );
}
