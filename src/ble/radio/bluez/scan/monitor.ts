// Passive scanning, which BlueZ offers only as a monitor for patterns, and only with `Experimental = true`.
import { SECTION } from '../../../adverts/sections';
import type { Adapter } from '../bus/adapter';

const MANAGER = 'AdvertisementMonitorManager1';
const ROOT = '/edge/monitors';
// With more in one monitor, a length overflows in bluetoothd, and it crashes.
const MOST_PATTERNS = 7;

/** No pattern matches everything, so these are the usual flags, and the first bytes of beacons that send none. */
const FIRST_BYTES = new Map<number, readonly number[]>([
  [SECTION.flags, [0x01, 0x02, 0x04, 0x05, 0x06, 0x0a, 0x12, 0x18, 0x1a, 0x1e]],
  // BTHome, ATC, MiBeacon and Eddystone.
  [SECTION.serviceData16, [0xd2, 0x1a, 0x95, 0xaa]],
  // Apple and Ruuvi.
  [SECTION.manufacturerData, [0x4c, 0x99]],
]);

/** A controller that matches the patterns itself reports a device once, and not each of its adverts. */
export function offersMonitor({ interfaces }: Adapter): boolean {
  const manager = interfaces[`org.bluez.${MANAGER}`];
  const features = (manager?.SupportedFeatures?.value ?? []) as string[];
  return manager !== undefined && !features.includes('controller-patterns');
}

export class Monitor {
  /** With no thresholds set, BlueZ calls `onAdvert` for each one, after the signal of what it changed. */
  constructor(
    private readonly adapter: Adapter,
    onAdvert: (path: string) => void,
    onRelease: () => void,
  ) {
    const { daemon } = adapter;
    const patterns = [...FIRST_BYTES].flatMap(([type, bytes]) =>
      bytes.map((byte) => [0, type, Buffer.of(byte)]),
    );
    for (let at = 0; at < patterns.length; at += MOST_PATTERNS) {
      daemon.serve(`${ROOT}/from${at}`, {
        face: 'org.bluez.AdvertisementMonitor1',
        properties: {
          Type: daemon.bus.variant('s', 'or_patterns'),
          Patterns: daemon.bus.variant('a(yyay)', patterns.slice(at, at + MOST_PATTERNS)),
        },
        methods: {
          Activate: () => undefined,
          Release: () => {
            onRelease();
          },
          DeviceFound: ([path]) => {
            onAdvert(path as string);
          },
          DeviceLost: () => undefined,
        },
      });
    }
  }

  async switch(on: boolean): Promise<void> {
    const { daemon, path } = this.adapter;
    await daemon.call(path, `${MANAGER}.${on ? 'Register' : 'Unregister'}Monitor`, ['o', ROOT]);
  }
}
