import { EdgeError } from '../../base/errors';
import { isObject } from '../../base/values';
import { nameOf, type Pin, type RawReading } from '../model/board';
import { invalidPayload, numberWithin } from '../model/payload';

export interface Reading {
  readonly temperature: number;
  readonly temperatureF: number;
  readonly humidity: number;
}

/** What the DHT22 can measure; the DHT11's range lies within it. */
const COLDEST = -40;
const HOTTEST = 80;

// Some clones send two's complement, which the kernel takes for a sign and a 15-bit number of tenths.
const CLONE_WRAP = 0x8000 * 100;

export function noAnswer(pin: Pin): EdgeError {
  const text = `The sensor on ${nameOf(pin)} does not answer. Check its power, its data wire, and a resistor of 4.7 to 10 kΩ from data to 3.3 V.`;
  return new EdgeError('DHT_NO_ANSWER', text, 'no answer');
}

export function badData(pin: Pin, what: string): EdgeError {
  const text =
    `The sensor on ${nameOf(pin)} sent ${what}. Check its power and pull-up resistor, and shorten its wires. ` +
    'The kernel cannot read a DHT11 below 0 °C, and older kernels cannot read one that sends decimals.';
  return new EdgeError('DHT_BAD_DATA', text, 'bad data');
}

export function toReading(pin: Pin, raw: RawReading): Reading {
  // A data line that is stuck gives 40 zero bits, whose checksum is right.
  if (raw.temperature === 0 && raw.humidity === 0) throw badData(pin, 'only zeros');
  const thousandths = raw.temperature < -CLONE_WRAP / 2 ? -(CLONE_WRAP + raw.temperature) : raw.temperature;
  const temperature = thousandths / 1000;
  const humidity = raw.humidity / 1000;
  if (!(temperature >= COLDEST && temperature <= HOTTEST && humidity >= 0 && humidity <= 100)) {
    throw badData(pin, `an impossible ${temperature} °C and ${humidity} %`);
  }
  return { temperature, temperatureF: Math.round(thousandths * 0.18 + 3200) / 100, humidity };
}

/** What a simulated sensor is to measure; null unplugs it. */
export function parseClimate(payload: unknown): RawReading | null {
  if (payload === null || payload === false) return null;
  const fields = isObject(payload) ? payload : {};
  const temperature = numberWithin(fields.temperature, COLDEST, HOTTEST);
  const humidity = numberWithin(fields.humidity, 0, 100);
  if (temperature === undefined || humidity === undefined) {
    throw invalidPayload(payload, '{ "temperature": 21, "humidity": 45 }, or false to unplug the sensor');
  }
  return { temperature: Math.round(temperature * 1000), humidity: Math.round(humidity * 1000) };
}
