// Mopeka's Pro sensors send how long an echo took. The depth follows from the speed of sound in the medium.
import { addressBytes } from '../../address';
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { clampedPercent, readings } from '../readings';
import { mediumIn, TANK_SENSOR_MAKER, type TankMedium } from '../tank-media';

// Nordic's, which many makers borrow.
const COMPANY = 0x0059;
const SERVICE = 'fee5';
const FRAME_BYTES = 10;
const COLDEST = -40;
const [EMPTY_VOLTS, FULL_VOLTS] = [2.2, 2.85];

/** Millimetres for each microsecond, as a polynomial in the degrees above -40 °C. */
type Speed = readonly [constant: number, linear: number, square: number];
const FUEL: Speed = [0.7373417462, -0.001978229885, 0.00000202162];
const SPEEDS: Record<TankMedium, Speed> = {
  propane: [0.573045, -0.002822, -0.00000535],
  water: [0.600592, 0.003124, -0.00001368],
  air: [0.153096, 0.000327, -0.000000294],
  gasoline: FUEL,
  diesel: FUEL,
  oil: FUEL,
};

/** With the medium that each is made for. Those on top of a tank measure the air above the liquid. */
const MODELS = new Map<number | undefined, readonly [model: string, medium: TankMedium]>([
  [0x03, ['Pro Check', 'propane']],
  [0x04, ['Pro-200', 'air']],
  [0x05, ['Pro Check H2O', 'water']],
  [0x06, ['Lippert BottleCheck', 'propane']],
  [0x08, ['Pro Plus', 'propane']],
  [0x09, ['Pro Plus', 'propane']],
  [0x0a, ['TD40/TD200', 'air']],
  [0x0b, ['TD40/TD200', 'air']],
  [0x0c, ['Pro Check Universal', 'propane']],
  [0x12, ['Pro-200B', 'air']],
]);

export const mopeka: AdvertFormat = {
  name: 'mopeka',
  label: 'Mopeka',
  kind: 'sensor',
  devices: [
    {
      description: 'Tank sensors',
      models: [...new Set([...MODELS.values()].map(([model]) => model))],
      readings:
        "`distance` through [the tank's medium](#tanks), `echoQuality`, `temperature`, `voltage`, `battery` (estimated)",
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeMopeka,
};

function decodeMopeka(advert: AdvertData, sender: Sender): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  const product = data && data.length >= FRAME_BYTES && MODELS.get(data[0]);
  if (!product) return undefined;
  if (
    !advert.serviceUuids.includes(SERVICE) &&
    !data.subarray(5, 8).equals(addressBytes(sender.address).subarray(3))
  )
    return undefined;
  const [model, usualMedium] = product;
  const [constant, linear, square] = SPEEDS[mediumIn(sender.listed?.()?.tags ?? []) ?? usualMedium];
  const voltage = (data.readUInt8(1) & 0x7f) / 32;
  const warmth = data.readUInt8(2) & 0x7f;
  const quality = data.readUInt8(4) >> 6;
  const millimetres = (data.readUInt16LE(3) & 0x3fff) * (constant + linear * warmth + square * warmth ** 2);
  const payload = readings({
    distance: quality === 0 ? undefined : Math.trunc(millimetres) / 1000,
    echoQuality: Math.round((100 * quality) / 3),
    temperature: warmth + COLDEST,
    voltage,
    battery: clampedPercent(Math.round((100 * (voltage - EMPTY_VOLTS)) / (FULL_VOLTS - EMPTY_VOLTS))),
  });
  return { format: 'mopeka', model, maker: TANK_SENSOR_MAKER, payload };
}
