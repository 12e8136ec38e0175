// A real registry and communicator on the simulated radio, under fake timers.
import { onTestFinished, vi } from 'vitest';
import { systemClock as clock } from '../../../../src/base/clock';
import { parseCommand } from '../../../../src/ble/gatt/commands/command';
import { Communicators } from '../../../../src/ble/gatt/communicators';
import { bluetooth } from '../../../../src/ble/gatt/protocol';
import { SimulatedRadio } from '../../../../src/ble/radio/simulated/simulated-radio';
import type { VirtualDevice } from '../../../../src/ble/radio/virtual-device';
import { Registry } from '../../../../src/devices/registry';
import { ID } from '../../../support/bluetooth/gadget';

export * from '../../../support/bluetooth/gadget';

export const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

export async function gateway(
  devices: VirtualDevice[],
  { maxLinks = 5, inspect = 'known', Radio = SimulatedRadio } = {},
) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const radio = new Radio({ devices, maxLinks, clock });
  const connect = vi.spyOn(radio, 'connect');
  const communicators = new Communicators();
  radio.start();

  async function addList() {
    const store: any = {
      isWritable: true,
      open: async () => [],
      write: async () => {},
      has: () => false,
      close: async () => {},
    };
    const settings: any = { maxPending: 1000, pendingHours: 24, inspect };
    const registry = new Registry(store, [bluetooth], clock, settings);
    await registry.settled;
    const { communicator, release } = communicators.acquire(radio, registry, clock);
    const [values, links, errors]: any[][] = [[], [], []];
    communicator.values.listen((message) => values.push(message));
    communicator.links.listen((message) => links.push(message));
    communicator.failed.listen(({ error }) => errors.push(error));
    communicator.start();
    const edit = (id: string, change: object) => registry.add(id, change, 'test');
    return {
      registry,
      communicator,
      release,
      values,
      links,
      errors,
      edit,
      /** Sends a command. The object returned is filled with the response, or the error's code and message. */
      order(message: Record<string, unknown>, id = ID) {
        const outcome: Record<string, any> = {};
        communicator.run(id, parseCommand(message, id).command, 20_000).then(
          (response) => Object.assign(outcome, response),
          ({ code, message }) => Object.assign(outcome, { code, message }),
        );
        return outcome;
      },
      approve: (id: string, ...instructions: object[]) =>
        edit(id, { status: 'approved', plan: { instructions } }),
      payloads: (id?: string) =>
        values.filter(({ topic }) => !id || topic === id).map(({ payload }) => payload),
    };
  }
  return { radio, connect, addList, ...(await addList()) };
}
