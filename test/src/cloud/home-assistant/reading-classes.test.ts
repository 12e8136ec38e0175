import { expect, it } from 'vitest';
import { configBody, entityOf } from '../../../../src/cloud/home-assistant/entity';

const origin = { prefix: 'ha', scope: 's', statusTopic: 'status', hasEnvelope: true };
const device = { id: 'a', alias: null, name: null, model: null, maker: null };

it.each([
  ['cellVoltage_2', 'V', 'voltage'],
  ['acOutputPower', 'W', 'power'],
  ['apparentPower', 'VA', 'apparent_power'],
  ['timeRemaining', 's', 'duration'],
  ['distance', 'm', 'distance'],
  ['differentialPressure', 'Pa', 'pressure'],
  ['voc', 'ppb', 'volatile_organic_compounds_parts'],
  ['position', '%', undefined],
  ['specificGravity', undefined, undefined],
])('describes %s in %s as %s', (field, unit, deviceClass) => {
  const config = JSON.parse(configBody(origin, device, entityOf(field, 1, 't')!));
  expect([config.unit_of_measurement, config.device_class]).toEqual([unit, deviceClass]);
});
