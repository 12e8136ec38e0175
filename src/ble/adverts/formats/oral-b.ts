// Oral-B: a protocol, a model, a version, the state, the pressure, minutes, seconds, the mode and the sector.
import { dataOfCompany, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { hasBits, readings } from '../readings';

const COMPANY = 0x00dc;
const FRAME_BYTES = 9;
const RUNNING = 3;
const CHARGING = 4;
const LAST_SECTOR = 7;
const USUAL_SECTORS = 4;

const MODES = 'off daily_clean sensitive massage whitening deep_clean tongue_cleaning turbo'.split(' ');
const IO_MODES = new Map([
  ...'daily_clean sensitive gum_care whitening intense super_sensitive tongue_cleaning'.split(' ').entries(),
  [8, 'settings'],
  [9, 'off'],
  [11, 'smart_adapt'],
]);

/** The first range that holds an id counts. */
const MODELS: readonly (readonly [first: number, last: number, model: string])[] = [
  [0x00, 0x02, 'Triumph D36'],
  [0x20, 0x22, 'Genius D701'],
  [0x27, 0x29, 'Smart Series D700'],
  [0x34, 0x34, 'iO Series 4'],
  [0x35, 0x35, 'iO Series 5'],
  [0x30, 0x36, 'iO Series'],
  [0x40, 0x46, 'Smart Series D21'],
  [0x50, 0x57, 'Pro Series D601'],
  [0x70, 0x77, 'Genius X D706'],
];

export const oralB: AdvertFormat = {
  name: 'oralb',
  label: 'Oral-B',
  kind: 'sensor',
  devices: [
    {
      description: 'Toothbrushes',
      models: MODELS.map(([, , model]) => model),
      readings: '`running`, `duration`, `mode`, `sector` (0 at rest), `overpressure`, `batteryCharging`',
    },
  ],
  matches: { companies: [COMPANY] },
  decode: decodeOralB,
};

function decodeOralB(advert: AdvertData): Decoded | undefined {
  const data = dataOfCompany(advert, COMPANY);
  if (!data || data.length < FRAME_BYTES) return undefined;
  const id = data.readUInt8(1);
  const model = MODELS.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'Oral-B toothbrush';
  const running = data[3] === RUNNING;
  const payload = readings({
    running,
    duration: data.readUInt8(5) * 60 + data.readUInt8(6),
    mode: model.startsWith('iO') ? IO_MODES.get(data.readUInt8(7)) : MODES[data.readUInt8(7)],
    sector: running ? readSector(data) : 0,
    overpressure: hasBits(data, 4, 0x80),
    batteryCharging: data[3] === CHARGING,
  });
  return { format: 'oralb', model, maker: 'Oral-B', payload };
}

/** The last has a code of its own, and newer models say how many there are. */
function readSector(data: Buffer): number {
  const sector = data.readUInt8(8) & 0x07;
  return sector === LAST_SECTOR ? (data[10] ?? 0) & 0x07 || USUAL_SECTORS : sector;
}
