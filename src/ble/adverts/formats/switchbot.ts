// SwitchBot's meters. Service data gives the model and the battery; newer models have their values in the
// manufacturer data, and one of the two comes in the scan response.
import { dataOfCompany, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings, withSign } from '../readings';

interface Meter {
  readonly model: string;
  /** Where the manufacturer data has temperature and humidity. */
  readonly climateAt: number;
  readonly co2At?: number;
  readonly hasClimateInService?: boolean;
  readonly isMainsPowered?: boolean;
}

const COMPANY = 0x0969;
const SERVICE = 'fd3d';
const OLD_SERVICE = '0d00';
const CLIMATE_BYTES = 3;
const MOST_CO2_PPM = 9999;
// Bit 5 of the type tells whether it is pairing, and bit 7 whether its commands are encrypted.
const TYPE_BITS = 0x5f;

const METERS = new Map<number, Meter>([
  [0x54, { model: 'Meter', climateAt: 8, hasClimateInService: true }],
  [0x49, { model: 'Meter Plus', climateAt: 8, hasClimateInService: true }],
  [0x57, { model: 'Outdoor Meter', climateAt: 8 }],
  [0x14, { model: 'Meter Pro', climateAt: 8 }],
  [0x15, { model: 'Meter Pro CO2', climateAt: 8, co2At: 13 }],
  [0x56, { model: 'Hub 2', climateAt: 13, isMainsPowered: true }],
]);

function serviceDataOf(advert: AdvertData | undefined): Buffer | undefined {
  return advert && (dataOfService(advert, SERVICE) ?? dataOfService(advert, OLD_SERVICE));
}

/** Plugs and curtains have manufacturer data of the same lengths, so that alone cannot tell a meter. */
function meterNamed(listed: string | undefined): Meter | undefined {
  return [...METERS.values()].find(({ model }) => model === listed);
}

export const switchBot: AdvertFormat = {
  name: 'switchbot',
  label: 'SwitchBot',
  kind: 'sensor',
  devices: [
    {
      models: [...METERS.values()].map(({ model }) => model),
      readings: '`temperature`, `humidity`, `battery`, `co2`',
    },
  ],
  matches: { companies: [COMPANY], serviceData: [SERVICE, OLD_SERVICE] },
  decode: decodeSwitchBot,
};

function decodeSwitchBot(advert: AdvertData, sender: Sender): Decoded | undefined {
  const own = serviceDataOf(advert);
  const made = dataOfCompany(advert, COMPANY);
  const service = own ?? (made && serviceDataOf(sender.otherPacket?.()));
  const meter = service
    ? METERS.get((service[0] ?? 0) & TYPE_BITS)
    : made && meterNamed(sender.listedModel?.());
  if (!meter) return undefined;
  const known = { format: 'switchbot', model: meter.model, maker: 'SwitchBot' };

  const climate =
    (meter.hasClimateInService ? readClimate(own, 3) : undefined) ?? readClimate(made, meter.climateAt);
  if (!climate) return known;
  const battery =
    meter.isMainsPowered || !service || service.length < 3 ? undefined : percent(service.readUInt8(2) & 0x7f);
  return { ...known, payload: readings({ ...climate, battery, co2: readCo2(made, meter.co2At) }) };
}

function readClimate(data: Buffer | undefined, at: number): Payload | undefined {
  if (!data || data.length < at + CLIMATE_BYTES) return undefined;
  const degrees = data.readUInt8(at + 1);
  const tenths = (degrees & 0x7f) * 10 + (data.readUInt8(at) & 0x0f);
  const humidity = data.readUInt8(at + 2) & 0x7f;
  // It sends zeros until it has measured.
  if (tenths === 0 && humidity === 0) return undefined;
  return { temperature: withSign(degrees < 0x80, tenths / 10), humidity: percent(humidity) };
}

function readCo2(data: Buffer | undefined, at: number | undefined): number | undefined {
  if (!data || at === undefined || data.length < at + 2) return undefined;
  const ppm = data.readUInt16BE(at);
  return ppm <= MOST_CO2_PPM ? ppm : undefined;
}
