import type { Profile } from './common/profile';
import { battery } from './battery';
import { bean } from './bean';
import { deviceInformation } from './device-information';
import { environmentalSensing } from './environmental-sensing';
import { healthThermometer } from './health-thermometer';
import { heartRate } from './heart-rate';
import { hm10 } from './hm10';
import { microchipUart } from './microchip-uart';
import { nordicUart } from './nordic-uart';
import { sensorTagCc2541 } from './sensortag-cc2541';
import { sensorTagCc2650 } from './sensortag-cc2650';

/** In the order of the plan editor and the manual. Where two match a device the first wins, but serial ports come last. */
export const PROFILES: readonly Profile[] = [
  sensorTagCc2650,
  sensorTagCc2541,
  bean,
  hm10,
  nordicUart,
  microchipUart,
  heartRate,
  healthThermometer,
  environmentalSensing,
  battery,
  deviceInformation,
];
