import type { Clock } from '../../../base/clock';
import { section, SECTION } from '../../adverts/sections';
import type { VirtualDevice } from '../virtual-device';
import { discoverable, drift, driftingRssi, littleEndian } from './parts';

const PLAIN_BTHOME_V2 = 'd2fc40';

/** Broadcasts battery, temperature and humidity as BTHome v2. Each `number` has its own name, climate and pace. */
export function thermometer(clock: Clock, address = 'a4:c1:38:7b:10:02', number = 0): VirtualDevice {
  const object = (id: number, size: number, value: number): Buffer =>
    Buffer.of(id, ...littleEndian(size, value));
  const name = Buffer.from(number === 0 ? 'Thermometer' : `Sensor ${number}`);
  return {
    advertIntervalMs: 2000 + (number % 200),
    advert: () => ({
      address,
      addressType: 'public',
      rssi: driftingRssi(clock, -64 - (number % 25)),
      data: Buffer.concat([
        discoverable(),
        section(
          SECTION.serviceData16,
          Buffer.from(PLAIN_BTHOME_V2, 'hex'),
          object(0x01, 1, drift(clock, 93, 1, 7200)),
          object(0x02, 2, drift(clock, 21.4 - (number % 9), 1.2, 240 + (number % 60)) * 100),
          object(0x03, 2, drift(clock, 48 + (number % 20), 5, 360) * 100),
        ),
        section(SECTION.completeName, name),
      ]),
    }),
  };
}
