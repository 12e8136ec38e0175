// Fits what a mock device announces into the 31 bytes of an advert and the 31 of a scan response.
import { isBlank } from '../../base/values';
import { SECTION } from '../adverts/sections';
import { uuidOf, type ServiceDefinition } from './table';
import { FieldFault, hexBytes } from './values';

export const PACKET_BYTES = 31;
const SECTION_HEAD = 2;
const DISCOVERABLE = 0x06;
const BY_UUID_DIGITS = [
  { digits: 4, list: SECTION.someUuids16, data: SECTION.serviceData16 },
  { digits: 32, list: SECTION.someUuids128, data: SECTION.serviceData128 },
  { digits: 8, list: SECTION.someUuids32, data: SECTION.serviceData32 },
];

export const ADVERT_FIELDS = ['localName', 'manufacturerData', 'serviceDataUuid', 'serviceData'] as const;

/** As settings or a message give them: data is hex or bytes. */
export type AdvertFields = Partial<Record<(typeof ADVERT_FIELDS)[number], unknown>>;

export interface PackedAdvert {
  readonly data: readonly number[];
  readonly scanResponse: readonly number[];
  /** A sentence for each thing that did not fit. */
  readonly notes: readonly string[];
}

const bytesOf = (value: unknown, field: string): Uint8Array =>
  value instanceof Uint8Array ? value : hexBytes(value ?? '', field);
const littleEndian = (uuid: string): number[] => [...hexBytes(uuid, 'UUID')].reverse();

class Packets {
  readonly data = [2, SECTION.flags, DISCOVERABLE];
  readonly scanResponse: number[] = [];
  readonly notes: string[] = [];

  /** The longest content that still fits. */
  get room(): number {
    return PACKET_BYTES - SECTION_HEAD - Math.min(this.data.length, this.scanResponse.length);
  }

  add(type: number, content: readonly number[]): void {
    const isInAdvert = this.data.length + SECTION_HEAD + content.length <= PACKET_BYTES;
    (isInAdvert ? this.data : this.scanResponse).push(content.length + 1, type, ...content);
  }

  addData(field: string, type: number, head: readonly number[], body: Uint8Array): void {
    const most = this.room - head.length;
    if (body.length > most)
      throw new FieldFault(field, `has ${body.length} bytes, and ${Math.max(most, 0)} fit`);
    this.add(type, [...head, ...body]);
  }

  addUuids(type: number, uuids: readonly string[]): void {
    const fitting = uuids.filter((uuid, index) => ((index + 1) * uuid.length) / 2 <= this.room);
    if (fitting.length > 0) this.add(type, fitting.flatMap(littleEndian));
    for (const uuid of uuids.slice(fitting.length)) this.notes.push(`There is no room to advertise ${uuid}.`);
  }

  addName(name: string): void {
    const room = new Uint8Array(Math.max(this.room, 0));
    const { read, written } = new TextEncoder().encodeInto(name, room);
    const isWhole = read === name.length;
    if (written > 0)
      this.add(isWhole ? SECTION.completeName : SECTION.shortName, [...room.subarray(0, written)]);
    if (!isWhole) this.notes.push(`The name is cut to ${written} bytes.`);
  }
}

/** Data must fit, or a `FieldFault` is thrown. Service UUIDs and the name get the room that is left. */
export function packAdvert(fields: AdvertFields, services: readonly ServiceDefinition[]): PackedAdvert {
  const packets = new Packets();
  const serviceData = bytesOf(fields.serviceData, 'Service data');
  if (!isBlank(fields.serviceDataUuid) || serviceData.length > 0) {
    const uuid = uuidOf(fields.serviceDataUuid, 'Service data UUID');
    const type = BY_UUID_DIGITS.find(({ digits }) => digits === uuid.length)?.data ?? 0;
    packets.addData('Service data', type, littleEndian(uuid), serviceData);
  }
  const makers = bytesOf(fields.manufacturerData, 'Manufacturer data');
  if (makers.length === 1)
    throw new FieldFault('Manufacturer data', 'must start with a company id of two bytes');
  if (makers.length > 0) packets.addData('Manufacturer data', SECTION.manufacturerData, [], makers);
  const uuids = [...new Set(services.filter(({ advertise }) => advertise).map(({ uuid }) => uuid))];
  for (const { digits, list } of BY_UUID_DIGITS) {
    packets.addUuids(
      list,
      uuids.filter(({ length }) => length === digits),
    );
  }
  const name = fields.localName ?? '';
  if (typeof name !== 'string') throw new FieldFault('Device name', 'must be text');
  packets.addName(name);
  return packets;
}
