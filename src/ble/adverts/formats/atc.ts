// The custom firmware of atc1441 and pvvx for Xiaomi thermometers: four layouts, told apart by their length.
import { addressBytes } from '../../address';
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import { decrypt, unlessReplayed, XIAOMI_HEADER } from '../encryption';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';
import { SECTION } from '../sections';

const SERVICE = '181a';
const ATC = { format: 'atc', model: 'ATC thermometer' };
const ATC_BYTES = 13;
const PVVX_BYTES = 15;
const ENCRYPTED_LAYOUTS = new Map([
  [8, readEncryptedAtc],
  [11, readEncryptedPvvx],
]);

export const atc: AdvertFormat = {
  name: ATC.format,
  label: 'ATC and pvvx',
  kind: 'sensor',
  devices: [
    {
      description: 'Thermometers with atc1441 or pvvx firmware, in either layout, plain or encrypted',
      readings: '`temperature`, `humidity`, `battery`; unencrypted also `voltage`',
    },
  ],
  matches: { serviceData: [SERVICE] },
  decode: decodeAtc,
};

function decodeAtc(advert: AdvertData, sender: Sender): Decoded | undefined {
  const data = dataOfService(advert, SERVICE);
  if (!data) return undefined;
  // A frame that was cut short can have another layout's length. The place and order of its address give it away.
  const address = addressBytes(sender.address);
  if (isParasite(data, address)) return undefined;
  if (data.length === PVVX_BYTES) return { ...ATC, payload: readings(readPvvx(data)) };
  const reversed = Buffer.from(address).reverse();
  const start = data.subarray(0, 6);
  if (data.length === ATC_BYTES) {
    return start.equals(reversed) && !start.equals(address)
      ? undefined
      : { ...ATC, payload: readings(readAtc(data)) };
  }
  const read = ENCRYPTED_LAYOUTS.get(data.length);
  if (!read || start.equals(address) || start.equals(reversed)) return undefined;

  // The nonce is the address, and the section from its length byte to its counter.
  const sectionStart = Buffer.of(data.length + 3, SECTION.serviceData16, 0x1a, 0x18, data.readUInt8(0));
  const decrypted = decrypt(sender.key, {
    nonce: [reversed, sectionStart],
    header: XIAOMI_HEADER,
    body: data.subarray(1, -4),
    tag: data.subarray(-4),
  });
  if ('problem' in decrypted) return { ...ATC, ...decrypted };
  const decoded = { ...ATC, payload: readings(read(decrypted.plain)) };
  return unlessReplayed(decoded, sender, { counter: data.readUInt8(0), wraps: true });
}

/** A b-parasite uses the same service, with its address from byte 10. */
function isParasite(data: Buffer, address: Buffer): boolean {
  return (
    data.length >= ATC_BYTES && address.length === 6 && data.readUIntBE(10, 3) === address.readUIntBE(0, 3)
  );
}

function readAtc(data: Buffer): Payload {
  return {
    temperature: data.readInt16BE(6) / 10,
    humidity: percent(data.readUInt8(8)),
    battery: percent(data.readUInt8(9)),
    voltage: data.readUInt16BE(10) / 1000,
  };
}

function readPvvx(data: Buffer): Payload {
  return {
    ...readHundredths(data, 6),
    battery: percent(data.readUInt8(12)),
    voltage: data.readUInt16LE(10) / 1000,
  };
}

function readEncryptedAtc(plain: Buffer): Payload {
  return {
    temperature: plain.readUInt8(0) / 2 - 40,
    humidity: percent(plain.readUInt8(1) / 2),
    battery: percent(plain.readUInt8(2) & 0x7f),
  };
}

function readEncryptedPvvx(plain: Buffer): Payload {
  return { ...readHundredths(plain, 0), battery: percent(plain.readUInt8(4)) };
}

function readHundredths(data: Buffer, at: number): Payload {
  return { temperature: data.readInt16LE(at) / 100, humidity: percent(data.readUInt16LE(at + 2) / 100) };
}
