// Xiaomi's MiBeacon: flags, a product, a counter, optional fields, and then objects of an id, a length and a value.
import { createDecipheriv } from 'node:crypto';
import { addressBytes } from '../../address';
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import { decrypt, unlessReplayed, XIAOMI_HEADER } from '../encryption';
import type { AdvertFormat } from '../format';
import { readings } from '../readings';
import { MIBEACON_MODELS } from './mibeacon-models';
import { FIRST_PRODUCT_OBJECT, MIBEACON_OBJECTS } from './mibeacon-objects';

const SERVICE = 'fe95';
const HEADER_BYTES = 5;
const ADDRESS_BYTES = 6;
const ENCRYPTED = 0x08;
const HAS_ADDRESS = 0x10;
const HAS_CAPABILITIES = 0x20;
const HAS_OBJECTS = 0x40;
const MESH = 0x80;
/** Among the capabilities: one more byte of them follows. */
const HAS_IO = 0x20;
const OBJECT_HEADER_BYTES = 3;
/** Three more bytes of counter and a tag of four follow encrypted objects. */
const TRAILER_BYTES = 7;
// Before version 4 the tag is one byte that cannot be checked, and the key is twelve with these in its middle.
const OLD_TRAILER_BYTES = 4;
const OLD_KEY_BYTES = 12;
const OLD_KEY_FILLING = Buffer.from('8d3d3c97', 'hex');

export const miBeacon: AdvertFormat = {
  name: 'xiaomi',
  label: 'Xiaomi MiBeacon',
  kind: 'sensor',
  // Other makers, such as Qingping, send it beside a format of their own.
  priority: -1,
  devices: [
    {
      description:
        'Versions 2 to 5, from thermometers, Flower Care, door, motion, presence, leak and smoke sensors, buttons, dimmers, locks, toothbrushes, kettles, and the S200 and S400 scales',
      models: [...new Set(MIBEACON_MODELS.values())],
      readings: 'By model; most send one reading in each advert',
    },
  ],
  matches: { serviceData: [SERVICE] },
  decode: decodeMiBeacon,
};

function decodeMiBeacon(advert: AdvertData, sender: Sender): Decoded | undefined {
  const data = dataOfService(advert, SERVICE);
  if (!data || data.length < HEADER_BYTES) return undefined;
  const flags = data.readUInt16LE(0);
  const version = flags >> 12;
  if (version < 2 || flags & MESH) return undefined;
  const model = MIBEACON_MODELS.get(data.readUInt16LE(2));
  const known = { format: 'xiaomi', model: model ?? 'MiBeacon sensor', maker: 'Xiaomi' };
  // Lamps and scooters use the service too, but send no objects.
  if (!(flags & HAS_OBJECTS)) return model ? known : undefined;

  const start = objectsStart(data, flags);
  const sequence = data.readUInt8(4);
  if (!(flags & ENCRYPTED)) return { ...known, ...readObjects(data.subarray(start), model), sequence };
  if (data.length < start + OBJECT_HEADER_BYTES + (version < 4 ? OLD_TRAILER_BYTES : TRAILER_BYTES))
    return known;

  const address =
    flags & HAS_ADDRESS
      ? data.subarray(HEADER_BYTES, HEADER_BYTES + ADDRESS_BYTES)
      : addressBytes(sender.address).reverse();
  const decrypted =
    version < 4
      ? decryptOld(sender.key, data, start, address)
      : decrypt(sender.key, {
          nonce: [address, data.subarray(2, HEADER_BYTES), data.subarray(-TRAILER_BYTES, -4)],
          header: XIAOMI_HEADER,
          body: data.subarray(start, -TRAILER_BYTES),
          tag: data.subarray(-4),
        });
  if ('problem' in decrypted) return { ...known, ...decrypted };
  // Only version 5 is known to carry its count on in the three further bytes.
  const wraps = version < 5;
  const counter = wraps ? sequence : data.readUIntLE(data.length - TRAILER_BYTES, 3) * 0x100 + sequence;
  return unlessReplayed({ ...known, ...readObjects(decrypted.plain, model), sequence }, sender, {
    counter,
    wraps,
  });
}

/** CCM's key stream without its tag. A wrong key shows in that it gives no known object of the right length. */
function decryptOld(
  key: Buffer | undefined,
  data: Buffer,
  start: number,
  address: Buffer,
): ReturnType<typeof decrypt> {
  if (!key) return { problem: 'needs key' };
  if (key.length !== OLD_KEY_BYTES) return { problem: 'wrong key' };
  const nonce = [
    data.subarray(0, HEADER_BYTES),
    data.subarray(-OLD_TRAILER_BYTES, -1),
    address.subarray(0, 5),
  ];
  const firstBlock = Buffer.concat([Buffer.of(1), ...nonce, Buffer.of(0, 1)], 16);
  const wholeKey = Buffer.concat([key.subarray(0, 6), OLD_KEY_FILLING, key.subarray(6)]);
  const plain = createDecipheriv('aes-128-ctr', wholeKey, firstBlock).update(
    data.subarray(start, -OLD_TRAILER_BYTES),
  );
  const fits = MIBEACON_OBJECTS.has(plain.readUInt16LE()) && plain[2] === plain.length - OBJECT_HEADER_BYTES;
  return fits ? { plain } : { problem: 'wrong key' };
}

function objectsStart(data: Buffer, flags: number): number {
  const at = flags & HAS_ADDRESS ? HEADER_BYTES + ADDRESS_BYTES : HEADER_BYTES;
  if (!(flags & HAS_CAPABILITIES)) return at;
  return (data[at] ?? 0) & HAS_IO ? at + 2 : at + 1;
}

function readObjects(data: Buffer, model: string | undefined): Pick<Decoded, 'payload' | 'isEvent'> {
  const values: Payload = {};
  let isEvent = false;
  for (let at = 0; at + OBJECT_HEADER_BYTES <= data.length;) {
    const id = data.readUInt16LE(at);
    const length = data.readUInt8(at + 2);
    const value = data.subarray(at + OBJECT_HEADER_BYTES, (at += OBJECT_HEADER_BYTES + length));
    const object = MIBEACON_OBJECTS.get(id);
    if (!object || value.length < length || length < object.size) continue;
    if (!model && id >= FIRST_PRODUCT_OBJECT && length !== object.size) continue;
    Object.assign(values, object.read(value, model));
    if (object.isEvent) isEvent = true;
  }
  return { payload: readings(values), isEvent };
}
