import type { Clock } from '../../../base/clock';
import type { VirtualDevice } from '../virtual-device';
import { phone } from './phone';
import { sensorTag } from './sensortag';
import { thermometer } from './thermometer';

const SENSORS_FOR_EACH_PHONE = 2;

function numbered(count: number, make: (number: number) => VirtualDevice): VirtualDevice[] {
  return Array.from({ length: count }, (_, index) => make(index + 1));
}

function address(prefix: string, number: number): string {
  return prefix + number.toString(16).padStart(4, '0').replace(/../g, ':$&');
}

/** A busy place. The sensors keep their addresses from one start to the next; the phones keep changing theirs. */
export function crowd(clock: Clock, size: { sensors: number; sensorTags: number }): VirtualDevice[] {
  return [
    ...numbered(size.sensors, (number) => thermometer(clock, address('a4:c1:38:c0', number), number)),
    ...numbered(size.sensorTags, (number) => sensorTag(clock, address('54:6c:0e:c0', number))),
    ...numbered(Math.floor(size.sensors / SENSORS_FOR_EACH_PHONE), (number) => phone(clock, number)),
  ];
}
