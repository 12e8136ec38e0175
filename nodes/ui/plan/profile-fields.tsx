import type { VNode } from 'preact';
import type { OptionField, ProfileChoice } from '../../../src/devices/model/plan-types';
import { SelectField, TextField } from '../parts/fields';
import type { Options } from './draft';

interface Props {
  readonly profiles: readonly ProfileChoice[];
  /** Blank for none. */
  readonly profile: string;
  readonly options: Options;
  readonly onChange: (profile: string, options: Options) => void;
}

export function ProfileFields({ profiles, profile, options, onChange }: Props): VNode {
  const chosen = profiles.find(({ name }) => name === profile);
  function set(name: string, value: unknown): void {
    const others = Object.fromEntries(Object.entries(options).filter(([key]) => key !== name));
    onChange(profile, value === '' ? others : { ...others, [name]: value });
  }
  return (
    <>
      <SelectField
        label="Profile"
        hint={chosen?.description ?? 'A profile is a ready-made plan for one kind of device.'}
        choices={[{ name: '', label: 'None' }, ...profiles]}
        value={profile}
        onChange={(name) => onChange(name, {})}
      />
      {chosen?.options.map((field) => (
        <Option
          key={field.name}
          field={field}
          value={options[field.name]}
          onChange={(value) => set(field.name, value)}
        />
      ))}
    </>
  );
}

interface OptionProps {
  readonly field: OptionField;
  readonly value: unknown;
  readonly onChange: (value: unknown) => void;
}

/** Numbers go to the gateway as they were typed, and it checks them. */
function Option({ field, value, onChange }: OptionProps): VNode {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  if (field.kind === 'choice')
    return (
      <SelectField
        label={field.label}
        choices={field.choices}
        value={text || field.default}
        onChange={onChange}
      />
    );
  if (field.kind !== 'choices') {
    const unit = field.kind === 'integer' && field.unit ? ` (${field.unit})` : '';
    return (
      <TextField
        label={field.label + unit}
        numeric={field.kind === 'integer'}
        placeholder={String(field.default)}
        value={text}
        onChange={onChange}
      />
    );
  }
  const ticked: readonly unknown[] = Array.isArray(value) ? value : field.default;
  const toggle = (toggled: string): void =>
    onChange(
      field.choices.map(({ name }) => name).filter((name) => ticked.includes(name) !== (name === toggled)),
    );
  return (
    <div class="edge-field" role="group" aria-label={field.label}>
      <span>{field.label}</span>
      <div class="edge-ticks">
        {field.choices.map(({ name, label }) => (
          <label key={name}>
            <input type="checkbox" checked={ticked.includes(name)} onChange={() => toggle(name)} /> {label}
          </label>
        ))}
      </div>
    </div>
  );
}
