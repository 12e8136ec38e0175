// Layouts and limits are those of Airthings' own library, airthings-ble.
import { dataOfCompany } from '../../adverts/advert-data';
import { exchanges } from '../model/frames';
import type { Readings, Step } from '../model/steps';
import { resolveFormat } from '../../../codec/framing/format/format';
import { offers, type DeviceModel } from './common/device-model';
import { intervalOption } from './common/options';
import { defineProfile } from './common/profile';
import { atMost, chargeAt, known, round } from './common/units';

const COMPANY = 0x0334;
const STATUS_COMMAND = Buffer.of(0x6d);
/** In the status, counted from after the command's byte. */
const MILLIVOLTS_AT = 25;
const MOST_RADON = 16_383;
const NOT_MEASURED = 0xffff;

const uuid = (id: string): string => `b42e${id}ade711e489d3123b93f75cba`;

function word(data: Buffer, at: number, convert = (raw: number): number => raw): number | undefined {
  const raw = data.readUInt16LE(at);
  return raw === NOT_MEASURED ? undefined : round(convert(raw));
}

const radon = (data: Buffer, at = 0): number | undefined => atMost(data.readUInt16LE(at), MOST_RADON);
const pressure = (data: Buffer, at: number): number | undefined => word(data, at, (raw) => raw / 50);

const radonModel = (data: Buffer): Readings => ({
  humidity: atMost(data.readUInt8(1) / 2, 100),
  radon: radon(data, 4),
  radonLongTerm: radon(data, 6),
  temperature: word(data, 8, () => data.readInt16LE(8) / 100),
});

interface Wave {
  readonly model: string;
  /** The first four digits of its serial number. */
  readonly number: string;
  readonly service: string;
  readonly values: Readonly<Record<string, (data: Buffer) => Readings>>;
  /** The characteristic that answers the status command, the answer's size, and the battery's cells. */
  readonly status?: { readonly uuid: string; readonly bytes: number; readonly cells: number };
}

const WAVES: readonly Wave[] = [
  {
    model: 'Wave Plus',
    number: '2930',
    service: uuid('1c08'),
    values: {
      [uuid('2a68')]: (data) => ({
        ...radonModel(data),
        pressure: pressure(data, 10),
        co2: word(data, 12),
        voc: word(data, 14),
      }),
    },
    status: { uuid: uuid('2d06'), bytes: 30, cells: 2 },
  },
  {
    model: 'Wave Radon',
    number: '2950',
    service: uuid('4a8e'),
    values: { [uuid('4dcc')]: radonModel },
    status: { uuid: uuid('50d8'), bytes: 30, cells: 2 },
  },
  {
    model: 'Wave Mini',
    number: '2920',
    service: uuid('3882'),
    values: {
      [uuid('3b98')]: (data) => ({
        temperature: word(data, 2, (raw) => raw / 100 - 273.15),
        pressure: pressure(data, 4),
        humidity: atMost(data.readUInt16LE(6) / 100, 100),
        voc: word(data, 8),
      }),
    },
    status: { uuid: uuid('3ef4'), bytes: 34, cells: 3 },
  },
  {
    model: 'Wave',
    number: '2900',
    service: uuid('1f6e'),
    values: {
      '2a6e': (data) => ({ temperature: data.readInt16LE(0) / 100 }),
      '2a6f': (data) => ({ humidity: atMost(data.readUInt16LE(0) / 100, 100) }),
      [uuid('01aa')]: (data) => ({ radon: radon(data) }),
      [uuid('0a4c')]: (data) => ({ radonLongTerm: radon(data) }),
    },
  },
];

function modelOf({ model, number, service }: Wave): DeviceModel {
  return {
    model,
    maker: 'Airthings',
    advert: {
      services: [service],
      matchesData(advert) {
        const data = dataOfCompany(advert, COMPANY);
        return data !== undefined && data.length >= 4 && String(data.readUInt32LE(0)).startsWith(number);
      },
    },
    matchesServices: offers(service),
  };
}

/** Each is optional, as a device has the service of only one model. */
function stepsOf({ service: serviceUuid, values, status }: Wave, intervalMs: number): Step[] {
  const common = { serviceUuid, intervalMs, optional: true };
  const reads = Object.entries(values).map(([uuid, read]): Step => {
    return { type: 'read_periodic', ...common, uuid, decode: (data) => known(read(data)) };
  });
  if (!status) return reads;
  const { uuid, bytes, cells } = status;
  const format = resolveFormat({ format: 'fixed', magic: STATUS_COMMAND.toString('hex'), frameBytes: bytes });
  function decode(data: Buffer): Readings {
    const voltage = data.readUInt16LE(MILLIVOLTS_AT) / 1000;
    return { voltage, battery: chargeAt(voltage / cells, { empty: 1.1, full: 1.5 }) };
  }
  const createExchange = exchanges(STATUS_COMMAND, { format });
  return [
    ...reads,
    { type: 'request', ...common, uuid, writeTo: { uuid, serviceUuid }, createExchange, decode },
  ];
}

export const airthingsWave = defineProfile({
  name: 'airthings-wave',
  label: 'Airthings Wave',
  description: 'Reads radon, air quality and the battery every 15 minutes, as far as the model has them.',
  models: WAVES.map(modelOf),
  uuidNames: Object.fromEntries(
    WAVES.flatMap(({ model, service, values, status }) => [
      [service, `Airthings ${model}`],
      ...Object.keys(values).flatMap((each) => (each.length > 4 ? [[each, 'Current Values']] : [])),
      ...(status ? [[status.uuid, 'Command']] : []),
    ]),
  ) as Record<string, string>,
  readings: [
    'radon',
    'radonLongTerm',
    'temperature',
    'humidity',
    'pressure',
    'co2',
    'voc',
    'voltage',
    'battery',
  ],
  options: { intervalMs: intervalOption(15 * 60_000) },
  build: ({ intervalMs }) => ({ steps: WAVES.flatMap((wave) => stepsOf(wave, intervalMs)) }),
});
