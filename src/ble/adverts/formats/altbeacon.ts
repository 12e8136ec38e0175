// Any company's manufacturer data that starts with BE AC. Its last byte is the maker's to use.
import type { AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { proximityId, readProximity } from './proximity';

const BEACON_CODE = 0xbeac;
const FRAME_BYTES = 24;

export const altBeacon: AdvertFormat = {
  name: 'altBeacon',
  label: 'AltBeacon',
  kind: 'beacon',
  devices: [{ readings: "As `iBeacon`, with `companyId` and the maker's byte `reserved`" }],
  matches: { manufacturerPrefixes: [BEACON_CODE] },
  decode: decodeAltBeacon,
};

function decodeAltBeacon({ manufacturerData }: AdvertData): Decoded | undefined {
  for (const { companyId, data } of manufacturerData) {
    if (data.length < FRAME_BYTES || data.readUInt16BE(0) !== BEACON_CODE) continue;
    const payload = { ...readProximity(data), companyId, reserved: data.readUInt8(23) };
    return { format: 'altBeacon', model: 'AltBeacon', payload, beaconId: proximityId('altbeacon', payload) };
  }
  return undefined;
}
