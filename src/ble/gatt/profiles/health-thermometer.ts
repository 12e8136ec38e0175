import type { Readings } from '../model/steps';
import { TIME_BYTES, timeOf } from './common/measurement';
import { standardProfile } from './common/standard';
import { known, round } from './common/units';

const FLAG = { fahrenheit: 0x01, time: 0x02, site: 0x04 };
const SITES = ['armpit', 'body', 'ear', 'finger', 'intestine', 'mouth', 'rectum', 'toe', 'eardrum'];
/** From here on, either way, an IEEE 11073 mantissa stands for an infinity or for no number. */
const SPECIAL_MANTISSA = 0x7ffffe;
const TIME_AT = 5;

function celsius(data: Buffer): number | undefined {
  const [mantissa, exponent] = [data.readIntLE(1, 3), data.readInt8(4)];
  if (exponent === 0 && Math.abs(mantissa) >= SPECIAL_MANTISSA) return undefined;
  const degrees = mantissa * 10 ** exponent;
  return data.readUInt8(0) & FLAG.fahrenheit ? round((degrees - 32) / 1.8) : round(degrees, 4);
}

function measurement(data: Buffer): Readings {
  const flags = data.readUInt8(0);
  const temperature = celsius(data);
  if (temperature === undefined) return {};
  const siteAt = TIME_AT + (flags & FLAG.time ? TIME_BYTES : 0);
  return known({
    temperature,
    measuredAt: flags & FLAG.time ? timeOf(data.subarray(TIME_AT)) : undefined,
    bodySite: flags & FLAG.site ? SITES[data.readUInt8(siteAt) - 1] : undefined,
  });
}

export const healthThermometer = standardProfile({
  name: 'health-thermometer',
  label: 'Health Thermometer',
  description: 'Stays connected and reports each measurement of a standard thermometer in °C.',
  suitsUnknown: true,
  uuid: '1809',
  values: [
    {
      uuid: '2a1c',
      type: 'read_notify',
      mandatory: true,
      names: ['temperature', 'measuredAt', 'bodySite'],
      decode: measurement,
    },
    {
      uuid: '2a1e',
      type: 'read_notify',
      names: ['intermediateTemperature'],
      decode: (data) => known({ intermediateTemperature: celsius(data) }),
    },
  ],
});
