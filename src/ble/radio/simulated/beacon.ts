import type { Clock } from '../../../base/clock';
import { section, SECTION } from '../../adverts/sections';
import type { VirtualDevice } from '../virtual-device';
import { discoverable, drift } from './parts';

// Apple's iBeacon prefix, the UUID, major 1, minor 42, and -59 dBm at a metre.
const FRAME = ['4c000215', '7d3f1c529b6e4a08a1c45e2f90b7d613', '0001', '002a', 'c5'].join('');
// It comes and goes often enough to watch presence at work.
const WALK_SECONDS = 30;

export function beacon(clock: Clock, address = 'd4:2b:91:6e:0c:03'): VirtualDevice {
  const data = Buffer.concat([discoverable(), section(SECTION.manufacturerData, Buffer.from(FRAME, 'hex'))]);
  return {
    advertIntervalMs: 1000,
    advert: () => ({
      address,
      addressType: 'random',
      rssi: Math.round(drift(clock, -71, 5, WALK_SECONDS)),
      data,
    }),
  };
}
