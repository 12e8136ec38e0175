// Apple's manufacturer data: type 2, length 21, a UUID, major and minor (big-endian), and the RSSI at a metre.
import type { AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';

const APPLE = 0x004c;
const TYPE_AND_LENGTH = 0x0215;
const FRAME_BYTES = 23;

export function decodeIBeacon({ manufacturerData }: AdvertData): Decoded | undefined {
  for (const { companyId, data } of manufacturerData) {
    if (companyId !== APPLE || data.length < FRAME_BYTES || data.readUInt16BE(0) !== TYPE_AND_LENGTH)
      continue;
    const id = data.toString('hex', 2, 18).toUpperCase();
    const payload = {
      uuid: `${id.slice(0, 8)}-${id.slice(8, 12)}-${id.slice(12, 16)}-${id.slice(16, 20)}-${id.slice(20)}`,
      major: data.readUInt16BE(18),
      minor: data.readUInt16BE(20),
      txPower: data.readInt8(22),
    };
    return {
      format: 'iBeacon',
      model: 'iBeacon',
      payload,
      beaconId: `ibeacon:${payload.uuid.toLowerCase()}:${payload.major}:${payload.minor}`,
    };
  }
  return undefined;
}
