import type { Protocol } from '../../devices/model/protocol';
import { parseAddress } from '../address';
import { planChoices, previewDecode } from './plans/choices';
import { readDeviceFile } from './plans/edge-v1';
import { planFaults } from './plans/feasibility';
import { parsePlan, planNotices } from './plans/plan';
import { suggestPlan } from './plans/suggest';
import { broadcasts } from './recognition/models';

/** Bluetooth, as the device list needs to know it. */
export const bluetooth: Protocol = {
  name: 'ble',
  parseId: parseAddress,
  parsePlan,
  suggestPlan,
  broadcasts: ({ model }) => broadcasts(model),
  planChoices,
  planFaults,
  planNotices,
  previewDecode,
  readDeviceFile,
};
