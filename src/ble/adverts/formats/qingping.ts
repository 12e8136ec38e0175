// Qingping (ClearGrass): flags, a product, the address, and then objects of a type, a length and a little-endian value.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const SERVICE = 'fdcd';
// Early firmware borrowed this one, which others use too.
const OLD_SERVICE = 'fff9';
const HEADER_BYTES = 8;
const DOOR = 0x04;
const PACKET_COUNTER = 0x0f;

const MODELS = new Map([
  [0x01, 'CGG1'],
  [0x04, 'CGH1'],
  [0x07, 'CGG1'],
  [0x09, 'CGP1W'],
  [0x0c, 'CGD1'],
  [0x0e, 'CGDN1'],
  [0x0f, 'CGM1'],
  [0x10, 'CGDK2'],
  [0x12, 'CGPR1'],
  [0x15, 'CGF1W'],
  [0x16, 'CGG1'],
  [0x18, 'CGP23W'],
  [0x1e, 'CGC1'],
  [0x24, 'CGDN1'],
  [0x33, 'CGP22C'],
  [0x4f, 'CGG3'],
  [0x5d, 'CGP22C'],
]);

const OBJECTS = new Map<number, readonly [size: number, read: (value: Buffer) => Payload]>([
  [
    0x01,
    [
      4,
      (value) => ({ temperature: value.readInt16LE() / 10, humidity: percent(value.readUInt16LE(2) / 10) }),
    ],
  ],
  [0x02, [1, (value) => ({ battery: percent(value.readUInt8() & 0x7f) })]],
  [DOOR, [1, ([state]) => ({ opening: state === 0 || state === 2, leftOpen: state === 2 })]],
  [0x07, [2, (value) => ({ pressure: value.readUInt16LE() / 10 })]],
  [0x08, [4, (value) => ({ motion: value[0] !== 0, illuminance: value.readUIntLE(1, 3) })]],
  [0x09, [4, (value) => ({ illuminance: value.readUInt32LE() })]],
  [0x11, [1, (value) => ({ light: value[0] !== 0 })]],
  [0x12, [4, (value) => ({ pm25: value.readUInt16LE(), pm10: value.readUInt16LE(2) })]],
  [0x13, [2, (value) => ({ co2: value.readUInt16LE() })]],
]);

export const qingping: AdvertFormat = {
  name: 'qingping',
  label: 'Qingping',
  kind: 'sensor',
  devices: [
    {
      models: [...new Set(MODELS.values())],
      readings: 'By model: climate, `co2`, dust, `motion`, `illuminance`, `opening`, `battery`',
    },
  ],
  matches: { serviceData: [SERVICE, OLD_SERVICE] },
  decode: decodeQingping,
};

function decodeQingping(advert: AdvertData): Decoded | undefined {
  const own = dataOfService(advert, SERVICE);
  const data = own ?? dataOfService(advert, OLD_SERVICE);
  if (!data || data.length < HEADER_BYTES) return undefined;
  const model = MODELS.get(data.readUInt8(1));
  if (!model && !own) return undefined;
  const values: Payload = {};
  let counters = 0;
  for (let at = HEADER_BYTES; at + 2 <= data.length;) {
    const type = data.readUInt8(at);
    // Between its events, a door sensor sends its state as a second counter.
    const isDoor = model === 'CGH1' && type === PACKET_COUNTER && ++counters === 2;
    const [size = 0, read] = OBJECTS.get(isDoor ? DOOR : type) ?? [];
    const length = data.readUInt8(at + 1);
    const value = data.subarray(at + 2, (at += 2 + length));
    if (read && length >= size && value.length === length) Object.assign(values, read(value));
  }
  return {
    format: 'qingping',
    model: model ?? 'Qingping sensor',
    maker: 'Qingping',
    payload: readings(values),
  };
}
