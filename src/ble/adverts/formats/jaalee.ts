// Jaalee's thermometer has its values in an iBeacon's major and minor, and again in service data.
import { dataOfBeacon, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings, shtHumidity, shtTemperature } from '../readings';

const UUID = 'ebefd08370a247c89837e7b5634df525';
const SERVICES = ['f525', 'f51c'];
/** The battery, the address, on some a byte more, and the values. */
const SERVICE_LENGTHS = [11, 12];

export const jaalee: AdvertFormat = {
  name: 'jaalee',
  label: 'Jaalee',
  kind: 'sensor',
  devices: [{ models: ['JHT'], readings: '`temperature`, `humidity`, `battery`' }],
  matches: { beaconUuids: [UUID], serviceData: SERVICES },
  decode: decodeJaalee,
};

function decodeJaalee(advert: AdvertData): Decoded | undefined {
  const beacon = dataOfBeacon(advert, [UUID]);
  if (beacon) return read(beacon.subarray(18), beacon[23]);
  const data = SERVICES.map((uuid) => dataOfService(advert, uuid)).find(Boolean);
  return data && SERVICE_LENGTHS.includes(data.length) ? read(data.subarray(-4), data[0]) : undefined;
}

function read(values: Buffer, battery: number | undefined): Decoded {
  const payload = readings({
    temperature: shtTemperature(values.readUInt16BE(0)),
    humidity: shtHumidity(values.readUInt16BE(2)),
    battery: battery === undefined ? undefined : percent(battery),
  });
  return { format: 'jaalee', model: 'JHT', maker: 'Jaalee', payload };
}
