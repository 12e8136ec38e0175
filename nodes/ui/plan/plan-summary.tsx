import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/devices/model/api-types';
import { useList } from '../context';
import { Button } from '../parts/fields';
import { useAnswer } from '../use-answer';
import { Services } from './services';
import { describeInstruction } from './wording';

/** What the gateway does with a device, in words. */
export function PlanSummary({ device }: { readonly device: DeviceView }): VNode {
  const { source, canDecide, open } = useList();
  const { id, plan, protocol, model, services } = device;
  const profiles = useAnswer(protocol, () => source.planChoices(protocol)).value?.profiles;
  const profile = profiles?.find(({ name }) => name === plan?.profile)?.label ?? plan?.profile;
  const lines = [
    ...(profile ? [`Profile: ${profile}`] : []),
    ...(plan?.instructions ?? []).map(describeInstruction),
    ...(plan?.stayConnected ? ['Stay connected'] : []),
  ];
  const due = !plan && model !== null && profiles?.find((each) => each.models.includes(model));
  const otherwise = due
    ? `Once approved, it is read with the profile ${due.label}.`
    : `None${device.status === 'pending' ? ' yet. A device with standard services gets one on approval' : ''}. A sensor that broadcasts its readings needs none.`;
  return (
    <>
      <h3>Plan</h3>
      {lines.length === 0 && <p>{otherwise}</p>}
      <ul class="edge-bullets">
        {lines.map((line, index) => (
          <li key={index}>{line}</li>
        ))}
      </ul>
      {canDecide && <Button onClick={() => open({ kind: 'plan', id })}>Edit plan</Button>}
      {!canDecide && services && <Services services={services} isOpen={() => false} />}
    </>
  );
}
