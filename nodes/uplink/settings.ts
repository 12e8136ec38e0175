import { z } from 'zod';
import {
  booleanSetting,
  choiceSetting,
  integerSetting,
  numberSetting,
  textSetting,
} from '../shared/settings';

export const settings = z.object({
  kind: choiceSetting('mqtt', 'azure').default('mqtt'),
  url: textSetting().optional(),
  clientId: textSetting().optional(),
  gatewayId: textSetting().optional(),
  tls: textSetting().optional(),
  protocolVersion: integerSetting(4, 5).default(4),
  maxQueueMb: numberSetting(0.001, 1_000_000).default(100),
  maxMessageKb: numberSetting(1, 32_768).default(1024),
  whenFull: choiceSetting('refuse', 'drop-oldest').default('refuse'),
  maxPerSecond: numberSetting(0, 1_000_000).optional(),
  catchUpPerSecond: numberSetting(0, 1_000_000).default(200),
  statusTopic: textSetting().optional(),
  keepSession: booleanSetting().default(false),
  enrolment: choiceSetting('none', 'key', 'group', 'x509').default('none'),
  idScope: textSetting().optional(),
  registrationId: textSetting().optional(),
  provisioningHost: textSetting().optional(),
  webSockets: booleanSetting().default(false),
  batchSeconds: numberSetting(0, 3600).default(0),
  enrolmentKey: textSetting().optional(),
  username: textSetting().optional(),
  password: textSetting().optional(),
  connectionString: textSetting().optional(),
});

export type Settings = z.infer<typeof settings>;
