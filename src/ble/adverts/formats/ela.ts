// ELA Innovation's tags send manufacturer data of a type and a little-endian value, or else standard service data.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { acceleration, percent, readingsInTurns, unless } from '../readings';
import { readStandardValues } from './standard';

const COMPANY = 0x0757;
const TEMPERATURE_SERVICE = '2a6e';
const HUMIDITY_SERVICE = '2a6f';
const ALERT_SERVICE = '2a06';
const NO_TEMPERATURE = 0x7fff;
/** The name from the factory starts with the case and the sensor. */
const NAME = /^([PC]) (TPROBE|T|RHT|MAG|MOV|PIR) /;
const OTHER_NAMES = new Map<string | null, string>([
  ['PUCK_T1', 'Blue Puck T'],
  ['PUCK_TH', 'Blue Puck RHT'],
]);

type Frame = readonly [bytes: number, read: (value: Buffer) => Payload];

const readTemperature = (value: Buffer, at = 0): Payload => ({
  temperature: unless(NO_TEMPERATURE, value.readInt16LE(at), 100),
});
/** The state in the lowest bit, and above it how often that has occurred. */
const counted = (name: string, whenSet = true): Frame => [
  2,
  (value) => ({ [name]: (value.readUInt8() % 2 === 1) === whenSet, count: value.readUInt16LE() >> 1 }),
];
const [MAG, MOV] = [counted('opening', false), counted('moving')];

const FRAMES = new Map<number | undefined, Frame>([
  [0x12, [2, readTemperature]],
  [0x21, [4, (value) => ({ ...readTemperature(value, 2), humidity: percent(value.readUInt8()) })]],
  [0x32, MAG],
  [0x42, MOV],
  [0x56, [6, (value) => acceleration(value, 0, 1000, 'LE')]],
  [0x62, counted('state')],
  [0x92, counted('motion')],
  [0xb2, counted('state')],
  [0xf1, [1, (value) => ({ battery: percent(value.readUInt8()) })]],
  [0xf2, [2, (value) => ({ voltage: value.readUInt16LE() / 1000 })]],
]);
const ALERTS = new Map<string | undefined, Frame>([
  ['MAG', MAG],
  ['MOV', MOV],
]);

export const ela: AdvertFormat = {
  name: 'ela',
  label: 'ELA Innovation',
  kind: 'sensor',
  devices: [
    {
      description: 'Also sold as Sensor Easy',
      models: [
        'Blue Puck T',
        'Blue Puck TPROBE',
        'Blue Puck RHT',
        'Blue Puck MAG',
        'Blue Puck MOV',
        'Blue Puck PIR',
        'Blue Coin T',
      ],
      readings:
        'By model: `temperature`, `humidity`, acceleration, or `opening`, `moving`, `motion` or `state` with its `count`; `battery` or `voltage`',
    },
  ],
  matches: { companies: [COMPANY], serviceData: [TEMPERATURE_SERVICE, HUMIDITY_SERVICE, ALERT_SERVICE] },
  decode: decodeEla,
};

function decodeEla(advert: AdvertData, { name }: Sender): Decoded | undefined {
  const sections = advert.manufacturerData.filter(({ companyId }) => companyId === COMPANY);
  const [, shape, sensor] = NAME.exec(name ?? '') ?? [];
  const model = sensor ? `Blue ${shape === 'P' ? 'Puck' : 'Coin'} ${sensor}` : OTHER_NAMES.get(name);
  const [humidity, alert] = [dataOfService(advert, HUMIDITY_SERVICE), dataOfService(advert, ALERT_SERVICE)];
  if (sections.length === 0 && !(model && (humidity ?? alert ?? dataOfService(advert, TEMPERATURE_SERVICE))))
    return undefined;

  const values = { ...readStandardValues(advert), ...read(ALERTS.get(sensor), alert) };
  // Unlike the standard's, this is in whole per cent.
  if (humidity?.length === 1) values.humidity = percent(humidity.readUInt8());
  for (const { data } of sections) Object.assign(values, read(FRAMES.get(data[0]), data.subarray(1)));
  return { format: 'ela', model: model ?? 'ELA tag', maker: 'ELA Innovation', ...readingsInTurns(values) };
}

function read(frame: Frame | undefined, value: Buffer | undefined): Payload {
  return frame && value && value.length >= frame[0] ? frame[1](value) : {};
}
