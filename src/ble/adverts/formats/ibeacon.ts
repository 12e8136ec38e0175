// Apple's manufacturer data of type 2 and length 21.
import { APPLE, isIBeacon, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { proximityId, readProximity } from './proximity';

// Govee's thermometers all send this one between their readings. It would make them one beacon.
const GOVEE_UUID = '494E5445-4C4C-495F-524F-434B535F4857';

export const iBeacon: AdvertFormat = {
  name: 'iBeacon',
  label: 'iBeacon',
  kind: 'beacon',
  // A beacon may send AltBeacon's or Estimote's frames beside it.
  priority: 1,
  devices: [{ readings: '`uuid` (upper case, with dashes), `major`, `minor`, `txPower`' }],
  matches: { companies: [APPLE] },
  decode: decodeIBeacon,
};

function decodeIBeacon({ manufacturerData }: AdvertData): Decoded | undefined {
  for (const section of manufacturerData) {
    if (!isIBeacon(section)) continue;
    const payload = readProximity(section.data);
    if (payload.uuid === GOVEE_UUID) continue;
    return { format: 'iBeacon', model: 'iBeacon', payload, beaconId: proximityId('ibeacon', payload) };
  }
  return undefined;
}
