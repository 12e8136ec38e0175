import type { Protocol } from '../devices/protocol';
import { parseAddress } from './address';
import { planChoices, previewDecode } from './gatt/choices';
import { readDeviceFile } from './gatt/edge-v1';
import { planFaults } from './gatt/feasibility';
import { parsePlan } from './gatt/plan';
import { suggestPlan } from './gatt/suggest';

/** Bluetooth, as the device list needs to know it. */
export const bluetooth: Protocol = {
  name: 'ble',
  parseId: parseAddress,
  parsePlan,
  suggestPlan,
  planChoices,
  planFaults,
  previewDecode,
  readDeviceFile,
};
