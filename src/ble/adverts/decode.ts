import type { AdvertData } from './advert-data';
import type { Decoded, Decoder, Sender } from './decoder';
import { decodeAltBeacon } from './formats/altbeacon';
import { decodeAtc } from './formats/atc';
import { decodeBthome } from './formats/bthome';
import { decodeEddystone } from './formats/eddystone';
import { decodeEstimoteNearable, decodeEstimoteTelemetry } from './formats/estimote';
import { decodeGovee } from './formats/govee';
import { decodeIBeacon } from './formats/ibeacon';
import { decodeInkbird } from './formats/inkbird';
import { decodeMiBeacon } from './formats/mibeacon';
import { decodeQingping } from './formats/qingping';
import { decodeRuuvi, decodeRuuviUrl } from './formats/ruuvi';
import { decodeSwitchBot } from './formats/switchbot';
import { decodeThermoBeacon } from './formats/thermobeacon';
import { decodeThermoPro } from './formats/thermopro';
import { decodeOtherXiaomi } from './formats/xiaomi-others';

/** Each with the kind of section that it reads, so that an advert is shown only to those that could know it. */
const DECODERS: readonly (readonly [Decoder, 'service' | 'manufacturer' | 'either'])[] = [
  // These two go by name and put a temperature in place of the company id, which can then be anyone's.
  [decodeInkbird, 'manufacturer'],
  [decodeThermoPro, 'manufacturer'],
  [decodeBthome, 'service'],
  [decodeAtc, 'service'],
  [decodeQingping, 'service'],
  [decodeMiBeacon, 'service'],
  [decodeOtherXiaomi, 'service'],
  [decodeRuuvi, 'manufacturer'],
  [decodeRuuviUrl, 'service'],
  [decodeGovee, 'manufacturer'],
  [decodeSwitchBot, 'either'],
  [decodeThermoBeacon, 'manufacturer'],
  // Beacons come last: some thermometers add a beacon frame to their readings.
  [decodeEddystone, 'service'],
  [decodeIBeacon, 'manufacturer'],
  [decodeAltBeacon, 'manufacturer'],
  [decodeEstimoteTelemetry, 'service'],
  [decodeEstimoteNearable, 'manufacturer'],
];

const without = (kind: string): readonly Decoder[] =>
  DECODERS.filter(([, reads]) => reads !== kind).map(([decode]) => decode);
const ALL = DECODERS.map(([decode]) => decode);
const OF_MANUFACTURERS = without('service');
const OF_SERVICES = without('manufacturer');

function decodersFor({ serviceData, manufacturerData }: AdvertData): readonly Decoder[] {
  if (serviceData.length === 0) return OF_MANUFACTURERS;
  return manufacturerData.length === 0 ? OF_SERVICES : ALL;
}

/** The first format that has something to say, or else the first that knows the device. */
export function decodeAdvert(advert: AdvertData, sender: Sender): Decoded | undefined {
  let recognised: Decoded | undefined;
  for (const decode of decodersFor(advert)) {
    const decoded = decode(advert, sender);
    if (!decoded) continue;
    if (decoded.payload) return sender.key && !decoded.authentic ? refused(decoded) : decoded;
    if (decoded.problem ?? decoded.replayed) return decoded;
    recognised ??= decoded;
  }
  return recognised;
}

/** A key promises authentic readings, and anyone can forge plain ones. */
function refused({ format, model, maker, beaconId }: Decoded): Decoded {
  return { format, model, maker, beaconId, problem: 'not encrypted' };
}
