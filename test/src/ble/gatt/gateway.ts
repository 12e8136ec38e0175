// A real registry and communicator on the simulated radio, under fake timers.
import { onTestFinished, vi } from 'vitest';
import { systemClock as clock } from '../../../../src/base/clock';
import { parseCommand } from '../../../../src/ble/gatt/command';
import { Communicators } from '../../../../src/ble/gatt/communicators';
import { bluetooth } from '../../../../src/ble/protocol';
import { SimulatedRadio } from '../../../../src/ble/radio/simulated/simulated-radio';
import type { VirtualCharacteristic, VirtualDevice } from '../../../../src/ble/radio/virtual-device';
import { Registry } from '../../../../src/devices/registry';

export const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);
export const addressOf = (index: number) => `c0:00:00:00:00:${index.toString(16).padStart(2, '0')}`;

export const ID = addressOf(1);
export const ONCE = { type: 'read_once', characteristic_uuid: 'aa02', name: 'serial', decode: 'hex' };
export const never = () => new Promise<never>(() => {});
export const count = (log: string[], entry: string) => log.filter((each) => each === entry).length;
export const range = (length: number) => Array.from({ length }, (_, index) => index + 1);

export const every = (ms: number, uuid = 'aa01', name = 'a') => ({
  type: 'read_periodic',
  characteristic_uuid: uuid,
  interval_in_ms: ms,
  name,
  decode: 'uint8',
});
export const INIT = { type: 'write_at_init', characteristic_uuid: 'aa03', data: 'AQ==' };
export const EXIT = { type: 'write_at_exit', characteristic_uuid: 'aa03', data: 'AA==' };
export const NOTIFY = { type: 'read_notify', characteristic_uuid: 'aa04', name: 'n', decode: 'uint8' };

/** Reads 1 at aa01 and 2 at aa02, takes writes at aa03, notifies at aa04, and logs all that happens to it. */
export function gadget(index = 1, extra: VirtualCharacteristic[] = []) {
  const address = addressOf(index);
  const log: string[] = [];
  const readable = (uuid: string, value: number): VirtualCharacteristic => ({
    uuid,
    properties: ['read'],
    read() {
      log.push(`read ${uuid}`);
      return Buffer.of(value);
    },
  });
  const self = {
    address,
    log,
    notify: undefined as ((data: Buffer) => void) | undefined,
    drop: () => {},
    advertIntervalMs: 100,
    advert: () => ({ address, addressType: 'random' as const, rssi: -60, data: Buffer.alloc(0) }),
    connected(drop: () => void) {
      log.push('connect');
      self.drop = drop;
      return () => log.push('leave');
    },
    services: [
      {
        uuid: 'aa00',
        characteristics: [
          readable('aa01', 1),
          readable('aa02', 2),
          {
            uuid: 'aa03',
            properties: ['write'],
            write: (data) => void log.push(`write ${data.toString('hex')}`),
          },
          {
            uuid: 'aa04',
            properties: ['notify'],
            subscribe(notify) {
              log.push('subscribe');
              self.notify = notify;
              return () => (self.notify = undefined);
            },
          },
          ...extra,
        ] as VirtualCharacteristic[],
      },
      { uuid: 'bb00', characteristics: [readable('aa01', 99)] },
    ],
  };
  return self;
}

export async function gateway(devices: VirtualDevice[], { maxLinks = 5, inspect = 'known' } = {}) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const radio = new SimulatedRadio({ devices, maxLinks, clock });
  const connect = vi.spyOn(radio, 'connect');
  const communicators = new Communicators();
  radio.start();

  async function addList() {
    const store: any = {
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
