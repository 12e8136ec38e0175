import type { VNode } from 'preact';
import type { ServiceSummary } from '../../../src/devices/model/device';
import { SelectField, TextField } from '../parts/fields';
import { homeOf, type Answer } from './draft';
import type { StepProps } from './step-props';
import { nameOfUuid } from './wording';

const ANSWERS = [
  { name: 'any', label: 'The next notification, or else a read' },
  { name: 'read', label: 'A read' },
  { name: 'none', label: 'None: only write to this characteristic' },
];

interface Props extends Omit<StepProps, 'choices'> {
  readonly services: readonly ServiceSummary[];
}

export function RequestFields({ step, services, onChange }: Props): VNode {
  return (
    <>
      <SelectField
        label="Answer"
        choices={ANSWERS}
        value={step.answer}
        onChange={(answer) => onChange({ answer: answer as Answer })}
      />
      {step.answer === 'any' && (
        <TextField
          numeric
          label="Seconds to wait for it"
          placeholder={step.writeUuid ? '5' : '30'}
          value={step.waitSeconds}
          onChange={(waitSeconds) => onChange({ waitSeconds })}
        />
      )}
      {step.answer !== 'none' && <WriteTarget step={step} services={services} onChange={onChange} />}
    </>
  );
}

/** Chosen from what the device offers, where the step is under a characteristic; typed otherwise. */
function WriteTarget({ step, services, onChange }: Props): VNode {
  const { writeUuid, writeService } = step;
  const writable = services.flatMap(({ uuid: service, characteristics }) =>
    characteristics
      .filter(({ properties }) => properties.some((property) => property.startsWith('write')))
      .map(({ uuid }) => ({
        ...{ service, uuid, name: homeOf(service, uuid) },
        label: `${nameOfUuid(uuid, 'Characteristic')} in ${nameOfUuid(service, 'Service')}`,
      })),
  );
  if (step.home === undefined) {
    return (
      <TextField
        label="First write to"
        placeholder="A UUID, or blank for no write"
        value={writeUuid}
        onChange={(typed) => onChange({ writeUuid: typed, writeService: undefined })}
      />
    );
  }
  const chosen = writable.find(
    ({ service, uuid }) => uuid === writeUuid && service === (writeService ?? service),
  );
  function choose(name: string): void {
    const target = writable.find((each) => each.name === name);
    onChange({ writeUuid: target?.uuid ?? name, writeService: target?.service });
  }
  return (
    <SelectField
      label="First write to"
      choices={[{ name: '', label: 'Nothing' }, ...writable]}
      value={chosen?.name ?? writeUuid}
      onChange={choose}
    />
  );
}

export function FrameFields({ step, choices, onChange }: StepProps): VNode {
  return (
    <>
      <SelectField
        label="Frame"
        hint="Joins a value that comes in several packets, and checks it."
        choices={[{ name: '', label: 'None: each packet is a value' }, ...choices.frameFormats]}
        value={step.frame}
        onChange={(frame) => onChange({ frame })}
      />
      {step.frame !== '' && (
        <TextField
          label="Its settings"
          lines={2}
          placeholder='{ "magic": "aa 55", "checksum": "sum" }'
          hint="Optional: settings of a frame node, as JSON."
          value={step.frameSettings}
          onChange={(frameSettings) => onChange({ frameSettings })}
        />
      )}
    </>
  );
}
