import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { ServiceSummary } from '../../../src/devices/model/device';
import { SelectField, TextField } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { bytesOf, type Notation, spell } from './bytes';
import { DecodeFields } from './decode-fields';
import { hasData, isTimed, isWrite, type Step, takesFrame } from './draft';
import { FrameFields, RequestFields } from './request-fields';
import type { StepProps } from './step-props';

const NOTATIONS = [
  { name: 'hex', label: 'Hex' },
  { name: 'text', label: 'Text' },
];

interface Props extends StepProps {
  readonly services: readonly ServiceSummary[];
  /** From 1, in the order in which the steps run. */
  readonly number: number;
  /** Just added, so it takes the focus. */
  readonly isNew: boolean;
  readonly fault: string | undefined;
  readonly onRemove: () => void;
}

export function StepFields(props: Props): VNode {
  const { step, choices, services, onChange, number, isNew, fault, onRemove } = props;
  const root = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!isNew) return;
    root.current?.querySelector<HTMLElement>('select, input')?.focus({ preventScroll: true });
    root.current?.scrollIntoView({ block: 'nearest' });
  }, []);

  function remove(): void {
    root.current?.parentElement?.querySelector<HTMLElement>(':scope > button')?.focus();
    onRemove();
  }

  return (
    <div class="edge-step" role="group" aria-label={`Step ${number}`} ref={root}>
      {step.home === undefined && (
        <TextField
          label="Characteristic UUID"
          placeholder="2a19"
          value={step.uuid}
          onChange={(uuid) => onChange({ uuid, service: undefined })}
        />
      )}
      <div class="edge-fields">
        <SelectField
          label={`Step ${number}`}
          choices={choices.instructionTypes}
          value={step.type}
          onChange={(type) => onChange({ type: type as Step['type'] })}
        />
        {isTimed(step) && (
          <TextField
            numeric
            label="Seconds"
            value={step.seconds}
            onChange={(seconds) => onChange({ seconds })}
          />
        )}
      </div>
      {step.type === 'request' && <RequestFields step={step} services={services} onChange={onChange} />}
      {hasData(step) && <DataFields step={step} onChange={onChange} />}
      {takesFrame(step) && <FrameFields step={step} choices={choices} onChange={onChange} />}
      {!isWrite(step) && <DecodeFields step={step} choices={choices} onChange={onChange} />}
      <div aria-live="polite">{fault && <p class="edge-callout edge-fault">{fault}</p>}</div>
      <IconButton icon="close" label={`Remove step ${number}`} onClick={remove} />
    </div>
  );
}

function DataFields({ step, onChange }: Omit<StepProps, 'choices'>): VNode {
  const { data, notation } = step;
  const bytes = bytesOf(data, notation);
  const sent = bytes?.length && notation === 'text' ? ` Sends ${spell(bytes, 'hex') ?? ''}.` : '';

  /** The same bytes in the other notation, where they have one; else what was typed stays. */
  function convert(to: Notation): void {
    onChange({ notation: to, data: (bytes && spell(bytes, to)) ?? data });
  }

  return (
    <>
      <div class="edge-fields">
        <TextField
          label="Data"
          placeholder={notation === 'hex' ? '01 ff' : 'AT\\r\\n'}
          value={data}
          onChange={(typed) => onChange({ data: typed })}
        />
        <SelectField
          label="Typed as"
          choices={NOTATIONS}
          value={notation}
          onChange={(to) => convert(to as Notation)}
        />
      </div>
      {notation === 'text' && <small>\n and \r end a line.{sent}</small>}
    </>
  );
}
