import type { Clock, Stop } from '../../../base/clock';
import { Signal } from '../../../base/signal';
import { section, SECTION } from '../../adverts/sections';
import { BeanReader, BeanWriter, COMMAND, REPLY } from '../../gatt/profiles/bean-messages';
import type { VirtualCharacteristic, VirtualDevice } from '../virtual-device';
import { discoverable, drift, driftingRssi, littleEndian } from './parts';

const beanUuid = (id: number): string => `a495ff${id.toString(16)}c5b14b44b5121370f02d74de`;
const BEAN_SERIAL_SERVICE = beanUuid(0x10);

const STEPS_PER_G = 256;
const COUNT_MS = 10_000;

function scratchBank(bank: number): Omit<VirtualCharacteristic, 'write'> & { write(data: Buffer): void } {
  const changed = new Signal<Buffer>();
  let value = littleEndian(4, 0);
  return {
    uuid: beanUuid(0x20 + bank),
    properties: ['read', 'write', 'notify'],
    read: () => value,
    write: (data) => changed.emit((value = data)),
    subscribe: (notify) => changed.listen(notify),
  };
}

function serialPort(clock: Clock): { port: VirtualCharacteristic; reset: Stop } {
  const packets = new Signal<Buffer>();
  const reader = new BeanReader();
  const writer = new BeanWriter();
  let isGated = true;
  const send = (command: number, payload: Buffer): void => {
    for (const packet of writer.packets(command, payload)) packets.emit(packet);
  };
  const tilt = (middle: number, seconds: number): number => drift(clock, middle, 0.05, seconds) * STEPS_PER_G;

  function write(packet: Buffer): void {
    const message = reader.take(packet);
    if (typeof message !== 'object') return;
    const { command, payload } = message;
    if (command === COMMAND.ungate) isGated = false;
    else if (command === COMMAND.acceleration) {
      send(command | REPLY, littleEndian(2, tilt(0, 23), tilt(0, 31), tilt(1, 41)));
    } else if (command === COMMAND.temperature) {
      send(command | REPLY, littleEndian(1, drift(clock, 23, 2, 300)));
    } else if (isGated) return;
    else if (command === COMMAND.serial) send(command, payload);
    else if (command === COMMAND.led) send(COMMAND.serial, Buffer.from(`LED #${payload.toString('hex')}\n`));
  }

  return {
    port: {
      uuid: beanUuid(0x11),
      properties: ['writeWithoutResponse', 'write', 'notify'],
      write,
      subscribe: (notify) => packets.listen(notify),
    },
    reset: () => void (isGated = true),
  };
}

/**
 * A LightBlue Bean whose sketch sends serial data back and counts in scratch 1 while it is connected.
 * Nobody can see its LED, so it prints each new colour.
 */
export function bean(clock: Clock, address = 'd0:39:72:c8:be:06'): VirtualDevice {
  const { port, reset } = serialPort(clock);
  const counter = scratchBank(1);
  const battery = (): Buffer => littleEndian(1, drift(clock, 74, 2, 7200));
  let count = 0;
  return {
    advertIntervalMs: 500,
    advert: () => ({
      address,
      addressType: 'public',
      rssi: driftingRssi(clock, -71),
      data: Buffer.concat([
        discoverable(),
        section(SECTION.someUuids128, Buffer.from(BEAN_SERIAL_SERVICE, 'hex').reverse()),
      ]),
      scanResponse: section(SECTION.completeName, Buffer.from('Bean')),
    }),
    services: [
      { uuid: BEAN_SERIAL_SERVICE, characteristics: [port] },
      { uuid: beanUuid(0x20), characteristics: [counter, ...[2, 3, 4, 5].map(scratchBank)] },
      { uuid: '180f', characteristics: [{ uuid: '2a19', properties: ['read'], read: battery }] },
    ],
    connected() {
      const stopCounting = clock.every(COUNT_MS, () => counter.write(littleEndian(4, ++count)));
      return () => {
        stopCounting();
        reset();
      };
    },
  };
}
