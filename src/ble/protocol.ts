import type { Protocol } from '../devices/directory';
import { parseAddress } from './address';
import { parsePlan, suggestPlan } from './gatt/plan';

/** Bluetooth, as the device list needs to know it. */
export const bluetooth: Protocol = { name: 'ble', parseId: parseAddress, parsePlan, suggestPlan };
