import { battery } from './battery';
import { bean } from './bean';
import { deviceInformation } from './device-information';
import { environmentalSensing } from './environmental-sensing';
import { healthThermometer } from './health-thermometer';
import { heartRate } from './heart-rate';
import type { Profile } from './profile';
import { sensorTagCc2541 } from './sensortag-cc2541';
import { sensorTagCc2650 } from './sensortag-cc2650';
import { hm10, microchipUart, nordicUart } from './serial';
import { standardProfile, type StandardService, type StandardValue } from './standard';

const STANDARD_SERVICES = [heartRate, healthThermometer, environmentalSensing, battery, deviceInformation];

export const PROFILES: readonly Profile[] = [
  ...[sensorTagCc2650, sensorTagCc2541, bean, hm10, nordicUart, microchipUart],
  ...STANDARD_SERVICES.map(standardProfile),
];

export function findStandardValue(
  uuid: string,
): { service: StandardService; value: StandardValue } | undefined {
  for (const service of STANDARD_SERVICES) {
    const value = service.values.find((each) => each.uuid === uuid);
    if (value) return { service, value };
  }
  return undefined;
}
