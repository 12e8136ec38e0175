// BTHome v2: service data of a flags byte and then objects, each an id and a value whose size the id implies.
import { addressBytes } from '../../address';
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import { decrypt, unlessReplayed } from '../encryption';
import type { AdvertFormat } from '../format';
import { numbered } from '../readings';
import { BTHOME_OBJECTS } from './bthome-objects';

const SERVICE = 'fcd2';
const ENCRYPTED = 0x01;
const ADDRESS_INCLUDED = 0x02;
const ADDRESS_BYTES = 6;
const VERSION_SHIFT = 5;
const PACKET_ID = 0x00;
/** A counter and a tag, of four bytes each, follow encrypted objects. */
const TRAILER_BYTES = 8;
const BTHOME = { format: 'bthome', model: 'BTHome sensor' };

export const bthome: AdvertFormat = {
  name: BTHOME.format,
  label: 'BTHome',
  kind: 'sensor',
  // Firmware may send it beside a format of its own.
  priority: 1,
  devices: [
    {
      description: 'Anything that sends BTHome v2, plain or encrypted, such as pvvx firmware and these',
      models: [
        'Shelly BLU Button1',
        'BLU Door/Window',
        'BLU H&T',
        'BLU Motion',
        'BLU Wall Switch 4',
        'BLU RC Button 4',
        'April Brother N07',
      ],
      readings: 'Every object of the format',
    },
  ],
  matches: { serviceData: [SERVICE] },
  decode: decodeBthome,
};

function decodeBthome(advert: AdvertData, sender: Sender): Decoded | undefined {
  const data = dataOfService(advert, SERVICE);
  const flags = data?.[0] ?? 0;
  if (!data || flags >> VERSION_SHIFT !== 2) return undefined;
  const start = flags & ADDRESS_INCLUDED ? 1 + ADDRESS_BYTES : 1;
  return flags & ENCRYPTED ? readEncrypted(data, start, sender) : readObjects(data, start);
}

function readEncrypted(data: Buffer, start: number, sender: Sender): Decoded {
  const end = data.length - TRAILER_BYTES;
  if (end <= start) return BTHOME;
  const source = start > 1 ? Buffer.from(data.subarray(1, start)).reverse() : addressBytes(sender.address);
  const decrypted = decrypt(sender.key, {
    nonce: [source, Buffer.of(0xd2, 0xfc, data.readUInt8(0)), data.subarray(end, -4)],
    body: data.subarray(start, end),
    tag: data.subarray(-4),
  });
  if ('problem' in decrypted) return { ...BTHOME, ...decrypted };
  const decoded = readObjects(decrypted.plain, 0);
  const counter = data.readUInt32LE(end);
  return unlessReplayed({ ...decoded, sequence: decoded.sequence ?? counter }, sender, {
    counter,
    wraps: false,
  });
}

function readObjects(data: Buffer, start: number): Decoded {
  const counts = new Map<string, number>();
  let payload: Payload | undefined;
  let sequence: number | undefined;
  let isEvent = false;
  for (let at = start; at + 1 < data.length;) {
    const id = data.readUInt8(at++);
    if (id === PACKET_ID) {
      sequence = data.readUInt8(at++);
      continue;
    }
    // An unknown object has an unknown size, so nothing after it can be found.
    const object = BTHOME_OBJECTS.get(id);
    if (!object) break;
    const size = typeof object.size === 'number' ? object.size : object.size(data.readUInt8(at++));
    if (at + size > data.length) break;
    const bytes = data.subarray(at, at + size);
    const value = object.read(bytes);
    at += size;
    // A button that was not pressed still takes its number.
    const count = (counts.get(object.name) ?? 0) + 1;
    counts.set(object.name, count);
    if (value === undefined) continue;
    payload ??= {};
    payload[numbered(object.name, count)] = value;
    if (object.argument && size > 1) payload[numbered(object.argument, count)] = bytes.readUInt8(1);
    if (object.isEvent) isEvent = true;
  }
  return { format: BTHOME.format, model: BTHOME.model, payload, isEvent, sequence };
}
