// April Brother's sensors: service data that starts with AB and a model, or an iBeacon with values in its minor.
import { dataOfBeacon, dataOfService, type AdvertData } from '../advert-data';
import type { Decoded, Payload, Sender } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const SERVICE = 'fe59';
// All its beacons leave the factory with this UUID, so only the name tells a thermometer.
const UUID = 'b5b182c7eab14988aa99b5c1517008d9';
const THERMOMETER_NAME = /^abtemp/i;

export const aprilBrother: AdvertFormat = {
  name: 'aprilbrother',
  label: 'April Brother',
  kind: 'sensor',
  devices: [
    {
      models: ['ABSensor N01', 'ABSensor N03', 'ABTemp'],
      readings:
        '`battery`; the N01 `moving`, the others `temperature`, the N03 also `humidity` and `illuminance`',
    },
  ],
  matches: { serviceData: [SERVICE], beaconUuids: [UUID] },
  decode: decodeAprilBrother,
};

function decodeAprilBrother(advert: AdvertData, { name }: Sender): Decoded | undefined {
  const data = dataOfService(advert, SERVICE);
  const type = data && data.length >= 2 && data.readUInt16BE();
  if (data && type === 0xab01 && data.length >= 18) {
    return known('ABSensor N01', { moving: data[11] !== 0, battery: percent(data.readUInt8(17)) });
  }
  if (data && type === 0xab03 && data.length >= 15) {
    return known('ABSensor N03', {
      temperature: data.readInt16LE(9) / 8,
      humidity: percent(data.readUInt16LE(11) / 2),
      illuminance: data.readUInt16LE(13),
      battery: percent(data.readUInt8(8)),
    });
  }
  const beacon = THERMOMETER_NAME.test(name ?? '') ? dataOfBeacon(advert, [UUID]) : undefined;
  return (
    beacon && known('ABTemp', { temperature: beacon.readInt8(21), battery: percent(beacon.readUInt8(20)) })
  );
}

function known(model: string, values: Payload): Decoded {
  return { format: 'aprilbrother', model, maker: 'April Brother', payload: readings(values) };
}
