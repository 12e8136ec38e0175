// BTHome v2: service data of a flags byte and then objects, each an id and a value whose size the id implies.
import type { AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import { BTHOME_OBJECTS } from './bthome-objects';

const SERVICE = 'fcd2';
const ENCRYPTED = 0x01;
const ADDRESS_INCLUDED = 0x02;
const ADDRESS_BYTES = 6;
const VERSION_SHIFT = 5;
const PACKET_ID = 0x00;
const BTHOME = { format: 'bthome', model: 'BTHome sensor' };

export function decodeBthome({ serviceData }: AdvertData): Decoded | undefined {
  const data = serviceData.find(({ uuid }) => uuid === SERVICE)?.data;
  const flags = data?.[0] ?? 0;
  if (!data || flags >> VERSION_SHIFT !== 2) return undefined;
  if (flags & ENCRYPTED) return { ...BTHOME, problem: 'encrypted' };
  return readObjects(data, flags & ADDRESS_INCLUDED ? 1 + ADDRESS_BYTES : 1);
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
    const size = object.size === 'prefixed' ? data.readUInt8(at++) : object.size;
    if (at + size > data.length) break;
    const value = object.read(data.subarray(at, at + size));
    at += size;
    // A button that was not pressed still takes its number.
    const count = (counts.get(object.name) ?? 0) + 1;
    counts.set(object.name, count);
    if (value === undefined) continue;
    payload ??= {};
    payload[count === 1 ? object.name : `${object.name}_${count}`] = value;
    if (object.isEvent) isEvent = true;
  }
  return { format: BTHOME.format, model: BTHOME.model, payload, isEvent, sequence };
}
