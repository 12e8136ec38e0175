import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { useList } from '../context';
import { Button, Form, TextField } from '../parts/fields';

const MAX_ALIAS_LENGTH = 128;

export interface Labels {
  readonly alias: string;
  readonly tags: string;
}

export function splitTags(text: string): string[] {
  return text
    .split(',')
    .map((tag) => tag.trim())
    .filter(Boolean);
}

interface LabelProps extends Labels {
  readonly onChange: (labels: Partial<Labels>) => void;
}

export function LabelFields({ alias, tags, onChange }: LabelProps): VNode {
  return (
    <>
      <TextField
        label="Alias"
        placeholder="Such as Kitchen"
        maxLength={MAX_ALIAS_LENGTH}
        value={alias}
        onChange={(text) => onChange({ alias: text })}
      />
      <TextField
        label="Tags"
        placeholder="Separated by commas"
        value={tags}
        onChange={(text) => onChange({ tags: text })}
      />
    </>
  );
}

/** Holds only what was typed, so that the rest follows the gateway and is never sent back. */
export function LabelsForm({ device }: { readonly device: DeviceView }): VNode {
  const { actions } = useList();
  const [typed, setTyped] = useState<Partial<Labels>>({});
  const { alias, tags } = typed;

  async function save(): Promise<void> {
    const edit = { alias, tags: tags === undefined ? undefined : splitTags(tags) };
    if (await actions.edit(device, Object.keys(typed).sort().join(' and '), edit))
      setTyped((latest) => (latest === typed ? {} : latest));
  }

  return (
    <Form onSubmit={save}>
      <h3>Alias and tags</h3>
      <LabelFields
        alias={alias ?? device.alias ?? ''}
        tags={tags ?? device.tags.join(', ')}
        onChange={(labels) => setTyped({ ...typed, ...labels })}
      />
      <Button label="Save alias and tags" idle={(alias ?? tags) === undefined}>
        Save
      </Button>
    </Form>
  );
}

interface KeyProps {
  readonly value: string;
  readonly isSaved?: boolean;
  readonly onChange: (key: string) => void;
}

export function KeyField({ value, isSaved, onChange }: KeyProps): VNode {
  return (
    <TextField
      label="Encryption key"
      placeholder={isSaved ? 'A key is saved' : 'Hexadecimal digits'}
      hint="Only for a sensor that encrypts, or that keeps changing its address. Copy it from the app that set the sensor up."
      value={value}
      onChange={onChange}
    />
  );
}

/** The gateway checks the key, and never gives it back. */
export function KeyForm({ device }: { readonly device: DeviceView }): VNode {
  const { actions } = useList();
  const [key, setKey] = useState('');

  async function save(): Promise<void> {
    if (await actions.edit(device, 'key', { key })) setKey('');
  }

  return (
    <Form onSubmit={save}>
      <h3>Key</h3>
      <KeyField value={key} isSaved={device.hasKey} onChange={setKey} />
      <div class="edge-line">
        <Button label="Save key" idle={key.trim() === ''}>
          Save
        </Button>
        {device.hasKey && (
          <Button onClick={() => void actions.edit(device, 'removal of the key', { key: null })}>
            Remove key
          </Button>
        )}
      </div>
    </Form>
  );
}
