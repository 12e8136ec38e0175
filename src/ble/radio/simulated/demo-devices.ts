import type { Clock } from '../../../base/clock';
import type { VirtualDevice } from '../virtual-device';
import { bean } from './bean';
import { beacon } from './beacon';
import { hm10 } from './hm10';
import { phone } from './phone';
import { sensorTag } from './sensortag';
import { thermometer } from './thermometer';

/** What the `simulated` source has in range. All but the phone keep their addresses, so approvals last. */
export function demoDevices(clock: Clock): VirtualDevice[] {
  return [sensorTag(clock), thermometer(clock), beacon(clock), hm10(clock), phone(clock), bean(clock)];
}
