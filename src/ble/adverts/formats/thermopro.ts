// ThermoPro has no company id: its name gives the model, and the manufacturer data holds values from its first byte.
import { wholeSection, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { fromFahrenheit, numbered, percent, readings } from '../readings';

const MODEL = /^TP(35|39|96|97)\d[A-Z]?/;
/** A room sensor tells only whether its battery is empty, half full or full. */
const BATTERY_LEVELS = [1, 50, 100];
// The meat probes add these to their temperatures, so that they need no sign.
const CELSIUS_OFFSET = 30;
const FAHRENHEIT_OFFSET = 54;
const HOTTEST_OVEN = 600;
const MOST_PROBES = 4;

export const thermoPro: AdvertFormat = {
  name: 'thermopro',
  label: 'ThermoPro',
  kind: 'sensor',
  // A temperature stands in place of the company id, which can then be anyone's.
  priority: 2,
  devices: [
    { models: ['TP35x', 'TP39x'], readings: '`temperature`, `humidity`, `battery` (1, 50 or 100)' },
    {
      description: 'TempSpike',
      models: ['TP96x', 'TP97x'],
      readings:
        '`temperature`, `ambientTemperature`, `voltage`; with four sensors also `middleTemperature` and `endTemperature`',
    },
  ],
  matches: { name: MODEL },
  decode: decodeThermoPro,
};

function decodeThermoPro(advert: AdvertData, { name }: Sender): Decoded | undefined {
  const model = name === null ? undefined : MODEL.exec(name)?.[0];
  if (!model) return undefined;
  const read = model.startsWith('TP3') ? readRoom : readProbe;
  // Each probe has a section of its own, and of two for one sensor the last is the newer.
  const sections = advert.manufacturerData.map(wholeSection).map(read).filter(Boolean);
  if (sections.length === 0) return undefined;
  const values = sections.reduce<Payload>((older, newer) => ({ ...older, ...newer }), {});
  return { format: 'thermopro', model, maker: 'ThermoPro', payload: readings(values) };
}

function readRoom(data: Buffer): Payload | undefined {
  if (data.length < 6) return undefined;
  const battery = BATTERY_LEVELS[data.readUInt8(4) & 0x03];
  const humidity = percent(data.readUInt8(3));
  // Without a measurement, all three of its bytes are FF.
  return { temperature: humidity === undefined ? undefined : data.readInt16LE(1) / 10, humidity, battery };
}

function readProbe(data: Buffer): Payload | undefined {
  const probe = data.readUInt8(0) + 1;
  const values = data.length === 23 ? readFourSensors(data) : readTwoSensors(data);
  if (!values || probe > MOST_PROBES) return undefined;
  values.voltage = data.readUInt16LE(3) / 1000;
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [numbered(name, probe), value]));
}

function readTwoSensors(data: Buffer): Payload | undefined {
  // Some add the six bytes of an address.
  if (data.length !== 7 && data.length !== 13) return undefined;
  const [inside, ambient] = [data.readUInt16LE(1), data.readUInt16LE(5)];
  // The longer layout, cut short, has a piece of a float here.
  if (ambient === 0 || ambient > HOTTEST_OVEN + CELSIUS_OFFSET) return undefined;
  return { temperature: inside - CELSIUS_OFFSET, ambientTemperature: ambient - CELSIUS_OFFSET };
}

function readFourSensors(data: Buffer): Payload {
  const celsius = (degrees: number): number | undefined => fromFahrenheit(degrees - FAHRENHEIT_OFFSET);
  return {
    temperature: celsius(data.readFloatLE(5)),
    middleTemperature: celsius(data.readFloatLE(9)),
    endTemperature: celsius(data.readFloatLE(13)),
    ambientTemperature: celsius(data.readUInt16LE(1)),
  };
}
