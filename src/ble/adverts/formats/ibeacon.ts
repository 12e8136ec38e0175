// Apple's manufacturer data of type 2 and length 21.
import type { AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { proximityId, readProximity } from './proximity';

const APPLE = 0x004c;
const TYPE_AND_LENGTH = 0x0215;
const FRAME_BYTES = 23;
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
  for (const { companyId, data } of manufacturerData) {
    if (companyId !== APPLE || data.length < FRAME_BYTES || data.readUInt16BE(0) !== TYPE_AND_LENGTH)
      continue;
    const payload = readProximity(data);
    if (payload.uuid === GOVEE_UUID) continue;
    return { format: 'iBeacon', model: 'iBeacon', payload, beaconId: proximityId('ibeacon', payload) };
  }
  return undefined;
}
