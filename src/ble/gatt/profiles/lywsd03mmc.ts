import type { Readings } from '../model/steps';
import { offers } from './common/device-model';
import { intervalOption } from './common/options';
import { defineProfile } from './common/profile';
import { chargeAt } from './common/units';
import {
  CLIMATE,
  climate,
  DEFAULT_INTERVAL_MS,
  oneNotification,
  SERVICE,
  UUID_NAMES,
  xiaomiUuid,
} from './common/xiaomi-thermometer';

const CONNECTION_INTERVAL = xiaomiUuid('d8');

function values(data: Buffer): Readings {
  const voltage = data.readUInt16LE(3) / 1000;
  return { ...climate(data), voltage, battery: chargeAt(voltage, { empty: 2.1, full: 3.1 }) };
}

export const lywsd03mmc = defineProfile({
  name: 'lywsd03mmc',
  label: 'Xiaomi LYWSD03MMC',
  description: 'Takes one measurement every 10 minutes, with the original firmware and no key.',
  models: [
    {
      model: 'LYWSD03MMC',
      maker: 'Xiaomi',
      broadcasts: true,
      advert: { name: /^LYWSD03MMC$/ },
      matchesServices: offers(SERVICE, CLIMATE, CONNECTION_INTERVAL),
    },
  ],
  uuidNames: { ...UUID_NAMES, [CONNECTION_INTERVAL]: 'Connection Interval' },
  readings: ['temperature', 'humidity', 'voltage', 'battery'],
  options: { intervalMs: intervalOption(DEFAULT_INTERVAL_MS) },
  build: ({ intervalMs }) => ({ steps: [oneNotification(intervalMs, values)] }),
});
