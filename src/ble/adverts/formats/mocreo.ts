// Mocreo has no company id: its name tells the maker, and the second byte the model. Values are little-endian.
import { newestFirst, wholeSection, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { hasBits, percent, readings } from '../readings';

const NAME = /^MOCREO$/;
const FRAME_BYTES = 11;

const temperature = (data: Buffer): Payload => ({ temperature: data.readInt16LE(6) / 100 });
const climate = (data: Buffer): Payload => ({
  ...temperature(data),
  humidity: percent(data.readUInt16LE(8) / 100),
});

const PRODUCTS = new Map<number | undefined, readonly [model: string, read: (data: Buffer) => Payload]>([
  [0x81, ['ST5', temperature]],
  [0x82, ['SW2', (data) => ({ wet: hasBits(data, 10, 0x01) })]],
  [0x83, ['ST6', climate]],
  [0x84, ['ST8', temperature]],
  [0x86, ['ST9', climate]],
  [0x87, ['ST10', temperature]],
  [0x8b, ['MS1', temperature]],
  [0x94, ['MS2', temperature]],
  [0x96, ['MS3', temperature]],
]);

export const mocreo: AdvertFormat = {
  name: 'mocreo',
  label: 'Mocreo',
  kind: 'sensor',
  // Values stand in place of the company id, which can then be anyone's.
  priority: 3,
  devices: [
    {
      models: [...PRODUCTS.values()].map(([model]) => model),
      readings: 'By model: `temperature`, `humidity`, `wet`; `battery`',
    },
  ],
  matches: { name: NAME },
  decode: decodeMocreo,
};

function decodeMocreo(advert: AdvertData, { name }: Sender): Decoded | undefined {
  if (!NAME.test(name ?? '')) return undefined;
  for (const data of newestFirst(advert).map(wholeSection)) {
    const product = PRODUCTS.get(data[1]);
    if (!product || data.length < FRAME_BYTES) continue;
    const [model, read] = product;
    return {
      format: 'mocreo',
      model,
      maker: 'Mocreo',
      payload: readings({ ...read(data), battery: percent(data.readUInt8(4) & 0x7f) }),
    };
  }
  return undefined;
}
