import type { Profile } from './common/profile';
import { airthingsWave } from './airthings-wave';
import { battery } from './battery';
import { bean } from './bean';
import { bloodPressure } from './blood-pressure';
import { dalyBms } from './daly-bms';
import { deviceInformation } from './device-information';
import { environmentalSensing } from './environmental-sensing';
import { flowerCare } from './flower-care';
import { healthThermometer } from './health-thermometer';
import { heartRate } from './heart-rate';
import { hm10 } from './hm10';
import { jbdBms } from './jbd-bms';
import { lywsd02 } from './lywsd02';
import { lywsd03mmc } from './lywsd03mmc';
import { microchipUart } from './microchip-uart';
import { nordicUart } from './nordic-uart';
import { pulseOximeter } from './pulse-oximeter';
import { renogyController } from './renogy-controller';
import { sensorTagCc2541 } from './sensortag-cc2541';
import { sensorTagCc2650 } from './sensortag-cc2650';
import { switchBotBot } from './switchbot-bot';
import { switchBotCurtain } from './switchbot-curtain';
import { weightScale } from './weight-scale';

/** In the order of the plan editor and the manual. Where two match a device the first wins, but serial ports come last. */
export const PROFILES: readonly Profile[] = [
  sensorTagCc2650,
  sensorTagCc2541,
  bean,
  flowerCare,
  lywsd03mmc,
  lywsd02,
  airthingsWave,
  jbdBms,
  dalyBms,
  renogyController,
  switchBotBot,
  switchBotCurtain,
  hm10,
  nordicUart,
  microchipUart,
  heartRate,
  healthThermometer,
  bloodPressure,
  weightScale,
  pulseOximeter,
  environmentalSensing,
  battery,
  deviceInformation,
];
