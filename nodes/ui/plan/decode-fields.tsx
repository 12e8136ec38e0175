import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useList } from '../context';
import { SelectField, TextField } from '../parts/fields';
import { useAnswer } from '../use-answer';
import { describeValue } from '../readings';
import { bytesOf, spell } from './bytes';
import { decodeOf, slipOf, type Step } from './draft';
import type { StepProps } from './step-props';

export const TYPING_MS = 300;
const STRUCT = { name: 'struct', label: 'Several fields' };

export function DecodeFields({ step, choices, onChange }: StepProps): VNode {
  const scalable = (type: string): boolean =>
    choices.decodeTypes.find(({ name }) => name === type)?.scalable ?? false;
  const takesOffset = step.decode !== '' && step.decode !== 'standard';
  return (
    <>
      <TextField
        label="Name of the reading"
        placeholder="Such as temperature"
        value={step.name}
        onChange={(name) => onChange({ name })}
      />
      <SelectField
        label="Decode as"
        choices={[{ name: '', label: 'Not decoded' }, ...choices.decodeTypes, STRUCT].filter(
          ({ name }) => name !== '' || step.decode === '',
        )}
        value={step.decode}
        onChange={(decode) =>
          onChange({
            decode,
            scale: scalable(decode) ? step.scale : '',
            byteOffset: decode === 'standard' ? '' : step.byteOffset,
          })
        }
      />
      {step.decode === 'struct' && (
        <TextField
          label="Fields"
          lines={5}
          placeholder='[{ "name": "temperature", "type": "int16", "scale": 0.01 }]'
          hint="The schema of a struct node."
          value={step.schema}
          onChange={(schema) => onChange({ schema })}
        />
      )}
      {takesOffset && (
        <div class="edge-fields edge-even">
          {(scalable(step.decode) || step.scale !== '') && (
            <TextField
              numeric
              label="Multiply by"
              placeholder="1"
              value={step.scale}
              onChange={(scale) => onChange({ scale })}
            />
          )}
          <TextField
            numeric
            label="Skip bytes"
            placeholder="0"
            value={step.byteOffset}
            onChange={(byteOffset) => onChange({ byteOffset })}
          />
        </div>
      )}
      {step.decode !== '' && <Preview step={step} />}
    </>
  );
}

/** What the gateway's own decoder makes of some bytes. */
function Preview({ step }: { readonly step: Step }): VNode {
  const { source } = useList();
  const [typed, setTyped] = useState('');
  const bytes = bytesOf(typed, 'hex');
  const decode = decodeOf(step);
  // A number that is still being typed is short of bytes, which is no fault yet.
  const needed = Number(step.byteOffset) + Number(/^(?:u?int|float)(\d+)/.exec(step.decode)?.[1] ?? 8) / 8;
  const body =
    decode && bytes && bytes.length >= needed && !slipOf(step)
      ? { decode, hex: spell(bytes, 'hex') ?? '', characteristic: step.uuid }
      : undefined;
  const { value, fault } = useAnswer(
    body && JSON.stringify(body),
    () => source.preview(body as NonNullable<typeof body>),
    TYPING_MS,
  );

  function result(): string {
    if (fault) return fault.message;
    if (value) return `gives ${typeof value.value === 'number' ? value.value : describeValue(value.value)}`;
    if (!bytes) return 'Two hex digits for each byte.';
    return bytes.length > 0 && bytes.length < needed ? `It needs ${needed} bytes.` : '';
  }

  return (
    <div class="edge-preview">
      <TextField label="Try it on hex bytes" placeholder="Such as 5c 08" value={typed} onChange={setTyped} />
      <output class={value ? 'edge-result' : undefined}>{result()}</output>
    </div>
  );
}
