// A small peripheral for tests of the communicator, and instructions for it.
import type { VirtualCharacteristic } from '../../../src/ble/radio/virtual-device';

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
