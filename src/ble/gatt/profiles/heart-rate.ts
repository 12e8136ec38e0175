import type { Readings } from '../model/steps';
import { standardProfile } from './common/standard';
import { round } from './common/units';

const FLAG = { wide: 0x01, contact: 0x02, sensesContact: 0x04, energy: 0x08, intervals: 0x10 };
const LOCATIONS = ['other', 'chest', 'wrist', 'finger', 'hand', 'ear lobe', 'foot'];

function measurement(data: Buffer): Readings {
  const flags = data.readUInt8(0);
  const size = flags & FLAG.wide ? 2 : 1;
  const readings: Readings = { heartRate: data.readUIntLE(1, size) };
  let at = 1 + size;
  if (flags & FLAG.sensesContact) readings.contact = (flags & FLAG.contact) !== 0;
  if (flags & FLAG.energy) {
    readings.energyExpended = data.readUInt16LE(at);
    at += 2;
  }
  if (flags & FLAG.intervals) {
    readings.rrIntervals = Array.from({ length: (data.length - at) >> 1 }, (_, index) =>
      round((data.readUInt16LE(at + 2 * index) * 1000) / 1024, 1),
    );
  }
  return readings;
}

function location(data: Buffer): Readings {
  const sensorLocation = LOCATIONS[data.readUInt8(0)];
  return sensorLocation ? { sensorLocation } : {};
}

export const heartRate = standardProfile({
  name: 'heart-rate',
  label: 'Heart Rate',
  description: 'Stays connected and reports each measurement of a standard heart rate sensor.',
  suitsUnknown: true,
  uuid: '180d',
  values: [
    { uuid: '2a38', type: 'read_once', names: ['sensorLocation'], decode: location },
    {
      uuid: '2a37',
      type: 'read_notify',
      mandatory: true,
      names: ['heartRate', 'contact', 'energyExpended', 'rrIntervals'],
      decode: measurement,
    },
  ],
});
