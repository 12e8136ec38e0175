import { offers } from './common/device-model';
import { intervalOption } from './common/options';
import { defineProfile } from './common/profile';
import { batteryLevel } from './common/standard';
import {
  CLIMATE,
  climate,
  DEFAULT_INTERVAL_MS,
  oneNotification,
  SERVICE,
  UUID_NAMES,
  xiaomiUuid,
} from './common/xiaomi-thermometer';

const BATTERY = xiaomiUuid('c4');
const XIAOMI = { maker: 'Xiaomi', broadcasts: true };

export const lywsd02 = defineProfile({
  name: 'lywsd02',
  label: 'Xiaomi LYWSD02',
  description: 'Takes one measurement and the battery of the clock every 10 minutes.',
  models: [
    {
      ...XIAOMI,
      model: 'LYWSD02',
      advert: { name: /^LYWSD02$/ },
      matchesServices: offers(SERVICE, CLIMATE, BATTERY),
    },
    { ...XIAOMI, model: 'LYWSD02MMC', advert: { name: /^LYWSD02MMC$/ } },
  ],
  uuidNames: { ...UUID_NAMES, [BATTERY]: 'Battery' },
  readings: ['temperature', 'humidity', 'battery'],
  options: { intervalMs: intervalOption(DEFAULT_INTERVAL_MS) },
  build: ({ intervalMs }) => ({
    steps: [
      oneNotification(intervalMs, climate),
      { type: 'read_periodic', uuid: BATTERY, intervalMs, decode: batteryLevel.decode },
    ],
  }),
});
