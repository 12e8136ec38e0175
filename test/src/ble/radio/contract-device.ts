import type { Link, Peer } from '../../../../src/ble/radio/radio';
import { AttRefusal, type VirtualService } from '../../../../src/ble/radio/virtual-device';

const CUSTOM = '0123456789abcdef0123456789abcdef';

export const ABSENT: Peer = { address: '00:11:22:33:44:55', addressType: 'public' };
export const bytes = (length: number) =>
  Buffer.from(Array.from({ length }, (_, index) => index * 7 + length));

/** A peripheral with one characteristic for each kind of behaviour, which records what is done to it. */
export function testDevice(peer: Peer) {
  const refuse = () => {
    throw new AttRefusal(device.attCode);
  };
  const reader = (uuid: string, value: () => Buffer | Promise<Buffer>) => ({
    uuid,
    read() {
      device.log.push(`read ${uuid}`);
      return value();
    },
  });
  const sender = (uuid: string) => ({
    ...reader(uuid, () => Buffer.from('read')),
    subscribe(notify: (data: Buffer) => void) {
      device.notify.set(uuid, notify);
      return () => void device.notify.delete(uuid);
    },
  });
  const services: VirtualService[] = [
    {
      uuid: 'fff0',
      characteristics: [
        {
          ...reader('fff1', () => device.written.at(-1) ?? Buffer.alloc(0)),
          properties: ['read', 'writeWithoutResponse', 'write'],
          write(data) {
            device.log.push('write fff1');
            device.written.push(data);
          },
        },
        { ...sender('fff2'), properties: ['read', 'notify'] },
        { ...sender(CUSTOM), properties: ['read', 'indicate'] },
        { ...reader('fff4', refuse), properties: ['read', 'write'], write: refuse },
        { ...reader('fff5', () => new Promise(() => {})), properties: ['read'] },
      ],
    },
    {
      uuid: CUSTOM,
      characteristics: [{ ...reader('fff1', () => Buffer.from('twin')), properties: ['read'] }],
    },
  ];
  const device = {
    peer,
    services,
    log: [] as string[],
    written: [] as Buffer[],
    notify: new Map<string, (data: Buffer) => void>(),
    attCode: 0x80,
    /** Set while a central is connected. */
    drop: undefined as (() => void) | undefined,
    advertIntervalMs: 50,
    advert: () => ({
      ...peer,
      rssi: -61,
      data: Buffer.from('02010604ffffff0104ffffff02', 'hex'),
      scanResponse: Buffer.from('\x05\x09Test'),
    }),
    connected(drop: () => void) {
      device.drop = drop;
      return () => void (device.drop = undefined);
    },
    reset() {
      device.log.length = device.written.length = 0;
    },
  };
  return device;
}

export async function characteristicsOf(link: Link) {
  const services = await link.discover();
  const of = (uuid: string) => services.find((service) => service.uuid === uuid)!.characteristics;
  const [store, notifying, indicating, refusing, mute] = of('fff0');
  return { services, store, notifying, indicating, refusing, mute, twin: of(CUSTOM)[0] };
}
