import { z } from 'zod';
import {
  booleanSetting,
  choiceSetting,
  integerSetting,
  numberSetting,
  textSetting,
} from '../shared/settings';

export const settings = z.looseObject({
  source: choiceSetting('hci', 'socket', 'replay', 'simulated').default('hci'),
  maxLinks: integerSetting(1, 100).default(5),
});

// Each source checks only its own settings: the dialog keeps, but hides, those of the others.
export const hciSettings = z.object({
  adapter: integerSetting(0, 255).default(0),
  exclusive: booleanSetting().default(false),
});
export const socketSettings = z.object({
  address: z.string({ error: 'must be host:port or a path' }).trim(),
});
export const replaySettings = z.object({
  file: z.string({ error: 'must be the path of a capture' }).trim(),
  speed: numberSetting(0, 1_000_000).default(1),
  loop: booleanSetting().default(false),
});
export const simulatedSettings = z.object({
  crowd: integerSetting(0, 10_000).default(0),
  crowdSensorTags: integerSetting(0, 1000).default(0),
});
export const recordSettings = z.object({
  recordFile: textSetting().default(''),
  recordMaxMb: numberSetting(0.001, 4000).default(10),
});
