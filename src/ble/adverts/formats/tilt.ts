// The Tilt hydrometer is an iBeacon: the UUID is its colour, major its °F, and minor its gravity in thousandths.
import { dataOfBeacon, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { fromFahrenheit, readings } from '../readings';

const COLOURS = ['Red', 'Green', 'Black', 'Purple', 'Orange', 'Blue', 'Yellow', 'Pink'];
const UUIDS = COLOURS.map((_, index) => `a495bb${index + 1}0c5b14b44b5121370f02d74de`);
/** The Pro has one digit more in both values, and no liquid is this heavy. */
const LOWEST_PRO_GRAVITY = 5000;
/** In place of the temperature: minor is the version of its firmware. */
const VERSION_MARK = 999;

export const tilt: AdvertFormat = {
  name: 'tilt',
  label: 'Tilt',
  kind: 'sensor',
  devices: [
    {
      description: 'Hydrometers in all eight colours',
      models: ['Tilt', 'Tilt Pro'],
      readings: '`specificGravity`, `temperature`',
    },
  ],
  matches: { beaconUuids: UUIDS },
  decode: decodeTilt,
};

function decodeTilt(advert: AdvertData): Decoded | undefined {
  const data = dataOfBeacon(advert, UUIDS);
  if (!data) return undefined;
  const [major, minor] = [data.readInt16BE(18), data.readUInt16BE(20)];
  const isPro = minor >= LOWEST_PRO_GRAVITY;
  const scale = isPro ? 10 : 1;
  const values =
    major === VERSION_MARK && !isPro
      ? { firmware: String(minor) }
      : { specificGravity: minor / (1000 * scale), temperature: fromFahrenheit(major / scale, 2) };
  const colour = COLOURS[(data.readUInt8(5) >> 4) - 1] ?? '';
  return {
    format: 'tilt',
    model: `Tilt ${isPro ? 'Pro ' : ''}${colour}`,
    maker: 'Tilt',
    payload: readings(values),
  };
}
