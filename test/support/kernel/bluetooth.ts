// Bluetooth for jobs inside the guest.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { systemClock } from '../../../src/base/clock';
import { BlenoPeripheral } from '../../../src/ble/radio/bleno/bleno-peripheral';
import type { VirtualDevice } from '../../../src/ble/radio/virtual-device';
import { until } from '../process';
import { loadModules } from './job';

export function loadBluetooth() {
  // btvirt does its cryptography through the kernel.
  loadModules('hci_vhci', 'algif_hash', 'algif_skcipher', 'cmac', 'ecb');
}

/** Two controllers within range of each other. With no bluetoothd to power them, they stay down. */
export async function plugAdapters(kind: 'Bluetooth 4' | 'Bluetooth 5' = 'Bluetooth 4') {
  const emulator = spawn('btvirt', kind === 'Bluetooth 4' ? ['-L', '-l2'] : ['-l2'], { stdio: 'ignore' });
  await until(() => existsSync('/sys/class/bluetooth/hci1'), 'the adapters');
  return emulator;
}

function echoDevice(): VirtualDevice {
  let value: Buffer = Buffer.alloc(0);
  let notify: ((data: Buffer) => void) | undefined;
  const data = Buffer.from('0201060303e0ff', 'hex');
  return {
    advertIntervalMs: 100,
    advert: () => ({ address: '00:00:00:00:00:00', addressType: 'public', data, rssi: 0 }),
    services: [
      {
        uuid: 'ffe0',
        characteristics: [
          {
            uuid: 'ffe1',
            properties: ['read', 'write', 'notify'],
            read: () => value,
            write(written) {
              value = written;
              notify?.(Buffer.from(`${written.length} bytes`));
            },
            subscribe(send) {
              notify = send;
              return () => (notify = undefined);
            },
          },
        ],
      },
    ],
  };
}

/** Puts a device on hci1 that keeps what is written to ffe1, and notifies its length. */
export async function startEcho() {
  const peripheral = new BlenoPeripheral({
    device: echoDevice(),
    target: { source: 'hci', adapter: 1 },
    clock: systemClock,
    hostScript: '/checkout/dist/src/ble/radio/bleno/host.js',
  });
  if (!(await peripheral.advertising)) throw await peripheral.ended;
  return peripheral;
}
