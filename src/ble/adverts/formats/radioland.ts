// Radioland's RDL52832 is an iBeacon whose scan response holds its values.
import { dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings, withSign } from '../readings';

const MODEL = 'RDL52832';
// One firmware has the UUID's bytes swapped. It is the Bluetooth SIG's, so the name must fit too.
const SERVICES = ['0318', '1803'];
const FRAME_BYTES = 16;

export const radioland: AdvertFormat = {
  name: 'radioland',
  label: 'Radioland',
  kind: 'sensor',
  devices: [{ models: [MODEL], readings: '`temperature`, `humidity`, `accelerationX`, `Y`, `Z`' }],
  matches: { serviceData: SERVICES },
  decode: decodeRadioland,
};

function decodeRadioland(advert: AdvertData, { name }: Sender): Decoded | undefined {
  const data = SERVICES.map((uuid) => dataOfService(advert, uuid)).find(Boolean);
  if (!data || data.length < FRAME_BYTES || !name?.startsWith(MODEL)) return undefined;
  const payload = readings({
    temperature: data.readInt16BE(0) / 256,
    humidity: percent(data.readUInt16BE(2) / 256),
    accelerationX: readAxis(data.subarray(4)),
    accelerationY: readAxis(data.subarray(8)),
    accelerationZ: readAxis(data.subarray(12)),
  });
  return { format: 'radioland', model: MODEL, maker: 'Radioland', payload };
}

/** A byte for the sign, and one for each decimal digit. */
function readAxis([sign, ones = 0, tenths = 0, hundredths = 0]: Buffer): number {
  return withSign(sign === 1, (100 * ones + 10 * tenths + hundredths) / 100);
}
