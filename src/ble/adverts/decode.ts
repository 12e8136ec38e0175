import type { AdvertData } from './advert-data';
import type { Decoded, Decoder, Sender } from './decoder';
import { decodeBthome } from './formats/bthome';
import { decodeIBeacon } from './formats/ibeacon';

// Sensors come before beacons: some thermometers add a beacon frame to their readings.
const DECODERS: readonly Decoder[] = [decodeBthome, decodeIBeacon];

export function decodeAdvert(advert: AdvertData, sender: Sender): Decoded | undefined {
  for (const decode of DECODERS) {
    const decoded = decode(advert, sender);
    if (decoded) return decoded;
  }
  return undefined;
}
