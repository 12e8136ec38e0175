// What is on the air. SensorTags run in real bleno; the broadcasters are advert reports from the virtual controller.
import { systemClock } from '../../src/base/clock';
import { crowd } from '../../src/ble/radio/simulated/crowd';
import { thermometer } from '../../src/ble/radio/simulated/thermometer';
import type { VirtualDevice } from '../../src/ble/radio/virtual-device';
import type { Air } from '../support/bluetooth/air';
import { advertReport } from '../support/bluetooth/packets';

export const SENSORS = Number(process.env.SENSORS ?? 2000);
export const LINKS = 20;
const PASSERS_BY = 100;
const STAY_MS = 10_000;
const TICK_MS = 5;
const BROADCAST = 3;

/** A sensor that nobody approves, and that comes back as another every ten seconds, which churns the pending list. */
function passerBy(number: number): VirtualDevice {
  return {
    advertIntervalMs: 2000,
    advert() {
      const turn = Math.floor(performance.now() / STAY_MS + number / PASSERS_BY);
      const tail = (turn * PASSERS_BY + number).toString(16).padStart(8, '0').replace(/../g, ':$&');
      return thermometer(systemClock, `00:5a${tail}`, number).advert();
    },
  };
}

function broadcast(air: Air, devices: VirtualDevice[]) {
  const due = devices.map(
    ({ advertIntervalMs }, index) => performance.now() + ((index * 7) % advertIntervalMs),
  );
  let sent = 0;
  const timer = setInterval(() => {
    const now = performance.now();
    const scanning = air.scanning();
    const reports: Buffer[] = [];
    devices.forEach((device, index) => {
      if (due[index] > now) return;
      // Adverts that fell into a pause of this process are gone, not late.
      while (due[index] <= now) due[index] += device.advertIntervalMs;
      if (!scanning) return;
      const advert = device.advert();
      reports.push(advertReport(BROADCAST, advert, advert.data, advert.rssi));
    });
    if (reports.length > 0) air.inject(Buffer.concat(reports));
    sent += reports.length;
    // The air keeps every packet for tests to look at.
    air.att.length = air.commands.length = 0;
  }, TICK_MS);
  return { sent: () => sent, stop: () => clearInterval(timer) };
}

export async function populate(air: Air) {
  const devices = crowd(systemClock, { sensors: SENSORS, sensorTags: LINKS });
  const tags = devices.filter((device) => device.services);
  for (const tag of tags) await air.add(tag);
  const addresses = (some: VirtualDevice[]) => some.map((device) => device.advert().address);
  const passersBy = Array.from({ length: PASSERS_BY }, (_, number) => passerBy(number));
  return {
    tags: addresses(tags),
    sensors: addresses(devices.slice(0, SENSORS)),
    adverts: broadcast(air, [...devices.filter((device) => !device.services), ...passersBy]),
  };
}
