import type { Readings } from '../model/steps';
import { Measurement } from './common/measurement';
import { standardProfile } from './common/standard';
import { known, round } from './common/units';

const FLAG = { kilopascals: 0x01, time: 0x02, pulse: 0x04, user: 0x08, status: 0x10 };
const STATUS = { moved: 0x01, looseCuff: 0x02, irregularPulse: 0x04 };
const MMHG_PER_KPA = 7.50062;

function measurement(data: Buffer): Readings {
  const fields = new Measurement(data);
  const pressure = (): number | undefined => {
    const value = fields.sfloat();
    return value !== undefined && fields.has(FLAG.kilopascals) ? round(value * MMHG_PER_KPA, 1) : value;
  };
  const readings = known({
    systolic: pressure(),
    diastolic: pressure(),
    meanArterialPressure: pressure(),
    measuredAt: fields.has(FLAG.time) ? fields.time() : undefined,
    heartRate: fields.has(FLAG.pulse) ? fields.sfloat() : undefined,
    user: fields.has(FLAG.user) ? fields.user() : undefined,
  });
  if (fields.has(FLAG.status)) {
    const status = fields.unsigned(2);
    for (const [name, bit] of Object.entries(STATUS)) readings[name] = (status & bit) !== 0;
  }
  return readings;
}

export const bloodPressure = standardProfile({
  name: 'blood-pressure',
  label: 'Blood Pressure',
  description: 'Connects whenever a standard blood pressure monitor wakes, and reports each measurement.',
  suitsUnknown: true,
  sleeps: true,
  uuid: '1810',
  values: [
    {
      uuid: '2a35',
      type: 'read_notify',
      mandatory: true,
      names: [
        'systolic',
        'diastolic',
        'meanArterialPressure',
        'measuredAt',
        'heartRate',
        'user',
        ...Object.keys(STATUS),
      ],
      decode: measurement,
    },
  ],
});
