import type { Readings } from '../model/steps';
import { Measurement } from './common/measurement';
import { standardProfile } from './common/standard';
import { known, round } from './common/units';

const FLAG = { imperial: 0x01, time: 0x02, user: 0x04, body: 0x08 };
const UNSUCCESSFUL = 0xffff;
// The kilograms and metres of one step. Imperial steps are 0.01 lb and 0.1 in.
const METRIC = { mass: 0.005, height: 0.001 };
const IMPERIAL = { mass: 0.0045359237, height: 0.00254 };

function measurement(data: Buffer): Readings {
  const fields = new Measurement(data);
  const step = fields.has(FLAG.imperial) ? IMPERIAL : METRIC;
  const mass = fields.unsigned(2);
  if (mass === UNSUCCESSFUL) return {};
  return known({
    mass: round(mass * step.mass, 3),
    measuredAt: fields.has(FLAG.time) ? fields.time() : undefined,
    user: fields.has(FLAG.user) ? fields.user() : undefined,
    ...(fields.has(FLAG.body) && {
      bmi: fields.unsigned(2) / 10,
      height: round(fields.unsigned(2) * step.height, 3),
    }),
  });
}

export const weightScale = standardProfile({
  name: 'weight-scale',
  label: 'Weight Scale',
  description: 'Connects whenever a standard scale wakes, and reports each weighing in kg.',
  suitsUnknown: true,
  sleeps: true,
  uuid: '181d',
  values: [
    {
      uuid: '2a9d',
      type: 'read_notify',
      mandatory: true,
      names: ['mass', 'measuredAt', 'user', 'bmi', 'height'],
      decode: measurement,
    },
  ],
});
