import { RECORDING_FIELDS, startRecording } from '../record/recording';
import { defineSource } from '../source';
import { LINK_FIELDS } from '../source-fields';
import { crowd } from './crowd';
import { demoDevices } from './demo-devices';
import { SimulatedRadio } from './simulated-radio';

const COUNT = { kind: 'integer', icon: 'users', min: 0, default: 0, startsBlank: true } as const;

export const simulatedSource = defineSource({
  name: 'simulated',
  label: 'Simulated devices, to try things out',
  tip: 'A SensorTag, a thermometer, an iBeacon, an HM-10, a Bean and a phone. Their values are made up.',
  title: 'Simulated devices',
  fields: {
    crowd: { ...COUNT, label: 'Crowd', max: 10_000, suffix: 'more sensors' },
    crowdSensorTags: { ...COUNT, label: 'SensorTags', max: 1000, suffix: 'more of them' },
    ...LINK_FIELDS,
    ...RECORDING_FIELDS,
  },
  create({ crowd: sensors, crowdSensorTags: sensorTags, maxLinks, ...recording }, context) {
    const { clock } = context;
    const devices = [...demoDevices(clock), ...crowd(clock, { sensors, sensorTags })];
    return new SimulatedRadio({ devices, maxLinks, clock, tap: startRecording(recording, context) });
  },
});
