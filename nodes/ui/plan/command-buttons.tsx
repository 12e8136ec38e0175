import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/devices/model/api-types';
import type { Choice } from '../../../src/devices/model/plan-types';
import { useList } from '../context';
import { Button } from '../parts/fields';
import { useAnswer } from '../use-answer';
import { titleOf } from '../wording';

/** The commands of an approved device's profile. */
export function CommandButtons({ device }: { readonly device: DeviceView }): VNode | null {
  const { source, actions, canDecide } = useList();
  const { id, protocol, plan, status } = device;
  const mayCommand = canDecide && status === 'approved' && !!plan?.profile;
  const choices = useAnswer(mayCommand ? protocol : undefined, () => source.planChoices(protocol)).value;
  const commands = choices?.profiles.find(({ name }) => name === plan?.profile)?.commands ?? [];
  const [sendingTo, setSendingTo] = useState<string>();
  if (commands.length === 0) return null;

  async function send({ name, label }: Choice): Promise<void> {
    setSendingTo(id);
    await actions.attempt(`send “${label}” to ${titleOf(device)}`, async () => {
      await source.command(id, name);
      return { text: `Sent “${label}” to ${titleOf(device)}.` };
    });
    setSendingTo(undefined);
  }

  return (
    <>
      <h3>Commands</h3>
      <div class="edge-line" role="group" aria-label="Commands">
        {commands.map((command) => (
          <Button key={command.name} idle={sendingTo === id} onClick={() => void send(command)}>
            {command.label}
          </Button>
        ))}
        {sendingTo === id && <small>Sending…</small>}
      </div>
    </>
  );
}
