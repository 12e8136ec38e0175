import type { Readings } from '../model/steps';
import { Measurement } from './common/measurement';
import { standardProfile } from './common/standard';
import { known } from './common/units';

const SPOT_CHECK = { time: 0x01, status: 0x02, sensor: 0x04, amplitude: 0x08, clockUnset: 0x10 };
const CONTINUOUS = { fast: 0x01, slow: 0x02, status: 0x04, sensor: 0x08, amplitude: 0x10 };
/** The status bits for demonstration, test, unavailable and invalid data. */
const NO_MEASUREMENT = 0x0400 | 0x0800 | 0x2000 | 0x8000;
const NAMES = ['oxygenSaturation', 'heartRate', 'perfusionIndex'];

const vitalSigns = (fields: Measurement): Readings => ({
  oxygenSaturation: fields.sfloat(),
  heartRate: fields.sfloat(),
});

/** Reads the fields with which both kinds of measurement end. */
function finish(
  readings: Readings,
  fields: Measurement,
  flags: typeof SPOT_CHECK | typeof CONTINUOUS,
): Readings {
  if (fields.has(flags.status) && fields.unsigned(2) & NO_MEASUREMENT) return {};
  if (fields.has(flags.sensor)) fields.unsigned(3);
  return known({ ...readings, perfusionIndex: fields.has(flags.amplitude) ? fields.sfloat() : undefined });
}

function spotCheck(data: Buffer): Readings {
  const fields = new Measurement(data);
  const readings = vitalSigns(fields);
  const time = fields.has(SPOT_CHECK.time) ? fields.time() : undefined;
  if (!fields.has(SPOT_CHECK.clockUnset)) readings.measuredAt = time;
  return finish(readings, fields, SPOT_CHECK);
}

function continuous(data: Buffer): Readings {
  const fields = new Measurement(data);
  const readings = vitalSigns(fields);
  // The same two values again, averaged over less and more time.
  for (const flag of [CONTINUOUS.fast, CONTINUOUS.slow]) if (fields.has(flag)) vitalSigns(fields);
  return finish(readings, fields, CONTINUOUS);
}

export const pulseOximeter = standardProfile({
  name: 'pulse-oximeter',
  label: 'Pulse Oximeter',
  description: 'Connects whenever a standard oximeter wakes, and reports its spot checks or running values.',
  suitsUnknown: true,
  sleeps: true,
  uuid: '1822',
  uuidNames: { '2a5e': 'PLX Spot-Check Measurement', '2a5f': 'PLX Continuous Measurement' },
  values: [
    { uuid: '2a5e', type: 'read_notify', names: [...NAMES, 'measuredAt'], decode: spotCheck },
    { uuid: '2a5f', type: 'read_notify', names: NAMES, decode: continuous },
  ],
});
