// The BM2 and BM6 monitors for car batteries put the charge into an iBeacon frame.
import { dataOfBeacon, type AdvertData } from '../advert-data';
import type { Decoded } from '../decoder';
import type { AdvertFormat } from '../format';
import { percent, readings } from '../readings';

const PRODUCTS = [
  { model: 'BM2', uuid: '655f83caae16a10a702e31f30d58dd82', chargeAt: 22 },
  { model: 'BM6', uuid: '3ba29cd9a42c894856badaf2606ef777', chargeAt: 19 },
];

export const batteryMonitors: AdvertFormat = {
  name: 'batterymonitor',
  label: 'BM2 and BM6',
  kind: 'sensor',
  devices: [
    {
      description: 'Monitors for car batteries',
      models: PRODUCTS.map(({ model }) => model),
      readings: "`battery`: the charge of the car's battery",
    },
  ],
  matches: { beaconUuids: PRODUCTS.map(({ uuid }) => uuid) },
  decode: decodeMonitor,
};

function decodeMonitor(advert: AdvertData): Decoded | undefined {
  for (const { model, uuid, chargeAt } of PRODUCTS) {
    const data = dataOfBeacon(advert, [uuid]);
    if (data)
      return {
        format: 'batterymonitor',
        model,
        payload: readings({ battery: percent(data.readUInt8(chargeAt)) }),
      };
  }
  return undefined;
}
