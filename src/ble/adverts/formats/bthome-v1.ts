// BTHome v1: the objects of version 2, each behind a byte that gives its type and length.
import { addressBytes } from '../../address';
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import { decrypt, unlessReplayed, XIAOMI_HEADER } from '../encryption';
import type { AdvertFormat } from '../format';
import { numbered, readings, rounded, withSign } from '../readings';
import { BTHOME_OBJECTS, type BthomeObject } from './bthome-objects';

const PLAIN_SERVICE = '181c';
const ENCRYPTED_SERVICE = '181e';
const TYPE = { unsigned: 0, signed: 1, float: 2, address: 4 };
const PACKET_ID = 0x00;
/** A counter and a tag, of four bytes each, follow encrypted objects. */
const TRAILER_BYTES = 8;
const SMALLEST_OBJECT = 3;
const BTHOME = { format: 'bthome', model: 'BTHome sensor' };

export const bthomeV1: AdvertFormat = {
  name: BTHOME.format,
  label: 'BTHome v1',
  kind: 'sensor',
  // Firmware may send it beside a format of its own.
  priority: 1,
  devices: [
    { description: 'Older home-made sensors and pvvx firmware, plain or encrypted', readings: 'As BTHome' },
  ],
  matches: { serviceData: [PLAIN_SERVICE, ENCRYPTED_SERVICE] },
  decode: decodeBthomeV1,
};

function decodeBthomeV1(advert: AdvertData, sender: Sender): Decoded | undefined {
  const plain = dataOfService(advert, PLAIN_SERVICE);
  // The UUID is the Bluetooth SIG's, so only known objects show that this is BTHome.
  const decoded = plain && readObjects(plain);
  if (decoded?.payload) return decoded;
  const data = dataOfService(advert, ENCRYPTED_SERVICE);
  if (!data || data.length < SMALLEST_OBJECT + TRAILER_BYTES) return undefined;
  const end = data.length - TRAILER_BYTES;
  const decrypted = decrypt(sender.key, {
    nonce: [addressBytes(sender.address), Buffer.of(0x1e, 0x18), data.subarray(end, -4)],
    header: XIAOMI_HEADER,
    body: data.subarray(0, end),
    tag: data.subarray(-4),
  });
  if ('problem' in decrypted) return { ...BTHOME, ...decrypted };
  const counter = data.readUInt32LE(end);
  return unlessReplayed({ ...readObjects(decrypted.plain), sequence: counter }, sender, {
    counter,
    wraps: false,
  });
}

function readObjects(data: Buffer): Decoded {
  const values: Payload = {};
  const counts = new Map<string, number>();
  let sequence: number | undefined;
  let isEvent = false;
  for (let at = 0; at + SMALLEST_OBJECT <= data.length;) {
    const [type, id] = [data.readUInt8(at) >> 5, data.readUInt8(at + 1)];
    const end = at + 1 + (data.readUInt8(at) & 0x1f);
    const bytes = data.subarray(at + 2, end);
    at = end;
    if (end > data.length || bytes.length === 0 || type === TYPE.address) continue;
    if (id === PACKET_ID) sequence = bytes.readUInt8();
    const object = BTHOME_OBJECTS.get(id);
    if (!object) continue;
    const count = (counts.get(object.name) ?? 0) + 1;
    counts.set(object.name, count);
    const value = readValue(object, type, bytes);
    values[numbered(object.name, count)] = value;
    if (object.isEvent && value !== undefined) isEvent = true;
  }
  return { ...BTHOME, payload: readings(values), isEvent, sequence };
}

function readValue({ size, scale, read }: BthomeObject, type: number, bytes: Buffer): unknown {
  if (!scale) return bytes.length === size ? read(bytes) : undefined;
  if (type === TYPE.float) return rounded(scale(readFloat(bytes)), 4);
  if (bytes.length > 6) return undefined;
  if (type === TYPE.signed) return scale(bytes.readIntLE(0, bytes.length));
  return type === TYPE.unsigned ? scale(bytes.readUIntLE(0, bytes.length)) : undefined;
}

function readFloat(bytes: Buffer): number {
  if (bytes.length === 8) return bytes.readDoubleLE();
  if (bytes.length === 4) return bytes.readFloatLE();
  if (bytes.length !== 2) return NaN;
  // Half precision: a sign, five bits of exponent and ten of fraction.
  const bits = bytes.readUInt16LE();
  const [exponent, fraction] = [(bits >> 10) & 0x1f, bits & 0x3ff];
  if (exponent === 0x1f) return NaN;
  return withSign(
    bits >= 0x8000,
    exponent === 0 ? fraction * 2 ** -24 : (0x400 + fraction) * 2 ** (exponent - 25),
  );
}
