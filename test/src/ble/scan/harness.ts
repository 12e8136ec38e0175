import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../../../src/base/clock';
import { section } from '../../../../src/ble/adverts/sections';
import { bluetooth } from '../../../../src/ble/gatt/protocol';
import { Scanner } from '../../../../src/ble/scan/scanner';
import { DeviceStore } from '../../../../src/devices/store/device-store';
import { Registry } from '../../../../src/devices/registry';
import { hex } from '../../../support/hex';
import { scratchFolder } from '../../../support/scratch';

export const ADDRESS = '41:02:03:04:05:06';
export const bthome = (objects, flags = '40') => section(0x16, hex(`d2fc ${flags} ${objects}`));
export const iBeacon = (minor = '002a') => section(0xff, hex(`4c000215 ${'ab'.repeat(16)} 0001 ${minor} c5`));
export const NAME = section(0x09, Buffer.from('Hall'));
export const RESPONSE = { scanResponse: true, connectable: false };

/** A scanner whose time is that of the packet last given to `hear`. */
export function scan(options = {}) {
  let now = 0;
  const sent: any[] = [];
  const clock: any = { elapsed: () => now };
  const scanner = new Scanner({
    clock,
    minIntervalMs: 1000,
    send: (message) => sent.push(message),
    ...options,
  });
  const common = {
    address: ADDRESS,
    addressType: 'public',
    rssi: -60,
    connectable: true,
    scanResponse: false,
  };
  const hear = (timestamp, data, more = {}) => {
    now = timestamp;
    scanner.hear([{ ...common, timestamp, data, ...more } as any]);
  };
  return {
    sent,
    hear,
    times: () => sent.map(({ timestamp }) => timestamp),
    ids: () => sent.map(({ device }) => device.id),
  };
}

export async function openRegistry() {
  const settings: any = { maxPending: 1000, pendingHours: 1, inspect: 'known', rules: [] };
  const registry = new Registry(
    new DeviceStore(join(scratchFolder(), 'default')),
    [bluetooth],
    systemClock,
    settings,
  );
  onTestFinished(() => registry.close());
  await registry.settled;
  return registry;
}
