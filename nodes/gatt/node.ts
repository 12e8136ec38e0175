import { z } from 'zod';
import { parseAddress } from '../../src/ble/address';
import { parseCommand } from '../../src/ble/gatt/commands/command';
import type { Counts } from '../../src/ble/gatt/communicator';
import { Communicators } from '../../src/ble/gatt/communicators';
import type { Radio } from '../../src/ble/radio/radio';
import type { Registry } from '../../src/devices/registry';
import { registryService } from '../approvals/service';
import { radioService } from '../radio/service';
import { radioStatus } from '../radio/status';
import type { Message } from '../shared/context';
import { defineNode } from '../shared/define';
import { numberSetting, textSetting } from '../shared/settings';
import { failed, idle, waiting, working, type Status } from '../shared/status';

function statusOf(radio: Radio, { state }: Registry, counts: Counts): Status {
  const { devices, connected, resting, troubled } = counts;
  if (state.state === 'failed') return failed(state.error);
  if (radio.maxLinks === 0)
    return idle(`${radio.capabilities.live ? 'this radio' : 'a capture'} cannot connect`);
  if (devices === 0) return radioStatus(radio, idle('no device to read'));
  const text = `${connected} of ${devices} connected`;
  if (troubled > 0) return radioStatus(radio, waiting(`${text}, ${troubled} with a problem`));
  return radioStatus(radio, connected + resting > 0 ? working(text) : waiting(text));
}

export default defineNode('edge-gatt', {
  settings: z.object({
    radio: textSetting().optional(),
    approvals: textSetting().optional(),
    device: textSetting()
      .refine(
        (text) => parseAddress(text) !== undefined,
        'must be a Bluetooth address, such as 54:6c:0e:52:f3:01',
      )
      .optional(),
    waitSeconds: numberSetting(1, 3600).default(20),
  }),
  setUp: () => new Communicators(),
  start(context, settings, communicators) {
    const radio = context.use(radioService, settings.radio);
    const registry = context.use(registryService, settings.approvals);
    const { communicator, release } = communicators.acquire(radio, registry, context.clock);
    const showStatus = (): void => context.status(statusOf(radio, registry, communicator.counts));
    // Other nodes may get the same message, and a flow may change what it is given.
    const copy = (message: object): Message => context.red.util.cloneMessage({ ...message });

    const stops = [
      communicator.values.listen((message) => context.send(copy(message))),
      communicator.links.listen((message) => context.send(copy(message), 2)),
      communicator.failed.listen(({ error, about }) => context.report(error, copy(about))),
      communicator.countsChanged.listen(showStatus),
      radio.stateChanged.listen(showStatus),
      registry.stateChanged.listen(showStatus),
    ];
    for (const stop of stops) context.onClose(stop);
    context.onClose(release);
    context.onInput(async (message) => {
      const { id, command } = parseCommand(message, settings.device);
      // A list that did not open knows no device, which would read as "not approved".
      if (registry.state.state === 'failed') throw registry.state.error;
      const response = await communicator.run(id, command, settings.waitSeconds * 1000);
      context.send(Object.assign(message, response));
    });
    communicator.start();
    showStatus();
  },
});
