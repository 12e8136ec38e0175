import { resolve } from 'node:path';
import { z } from 'zod';
import { NobleRadio } from '../../src/ble/radio/noble/noble-radio';
import type { EventTap, Radio } from '../../src/ble/radio/radio';
import { Recorder } from '../../src/ble/radio/record/recorder';
import { ReplayRadio } from '../../src/ble/radio/replay/replay-radio';
import { crowd } from '../../src/ble/radio/simulated/crowd';
import { demoDevices } from '../../src/ble/radio/simulated/demo-devices';
import { SimulatedRadio } from '../../src/ble/radio/simulated/simulated-radio';
import type { NodeContext } from '../shared/context';
import { defineConfigNode } from '../shared/define';
import {
  booleanSetting,
  choiceSetting,
  integerSetting,
  numberSetting,
  parseSettings,
  textSetting,
} from '../shared/settings';
import { radioService } from './service';

const settings = z.looseObject({
  source: choiceSetting('hci', 'socket', 'replay', 'simulated').default('hci'),
  maxLinks: integerSetting(1, 100).default(5),
});

// Each source checks only its own settings: the dialog keeps, but hides, those of the others.
const hciSettings = z.object({
  adapter: integerSetting(0, 255).default(0),
  exclusive: booleanSetting().default(false),
});
const socketSettings = z.object({ address: z.string({ error: 'must be host:port or a path' }).trim() });
const replaySettings = z.object({
  file: z.string({ error: 'must be the path of a capture' }).trim(),
  speed: numberSetting(0, 1_000_000).default(1),
  loop: booleanSetting().default(false),
});
const simulatedSettings = z.object({
  crowd: integerSetting(0, 10_000).default(0),
  crowdSensorTags: integerSetting(0, 1000).default(0),
});
const recordSettings = z.object({
  recordFile: textSetting().default(''),
  recordMaxMb: numberSetting(0.001, 4000).default(10),
});

function startRecording(context: NodeContext, given: object): EventTap | undefined {
  const { recordFile, recordMaxMb } = parseSettings(recordSettings, given);
  if (recordFile.trim() === '') return undefined;
  const recorder = new Recorder({
    file: resolve(recordFile.trim()),
    maxBytes: recordMaxMb * 2 ** 20,
    clock: context.clock,
    onEnd: (why) => context.warn(why),
  });
  context.onClose(() => recorder.stop());
  return (events, timestamp) => recorder.add(events, timestamp);
}

function createRadio(context: NodeContext, { source, maxLinks, ...rest }: z.infer<typeof settings>): Radio {
  const { clock } = context;
  const live = { maxLinks, clock, tap: source === 'replay' ? undefined : startRecording(context, rest) };
  switch (source) {
    case 'hci':
      return new NobleRadio({ target: { source, ...parseSettings(hciSettings, rest) }, ...live });
    case 'socket':
      return new NobleRadio({ target: { source, ...parseSettings(socketSettings, rest) }, ...live });
    case 'simulated': {
      const { crowd: sensors, crowdSensorTags: sensorTags } = parseSettings(simulatedSettings, rest);
      const devices = [...demoDevices(clock), ...crowd(clock, { sensors, sensorTags })];
      return new SimulatedRadio({ devices, ...live });
    }
    case 'replay': {
      const { file, speed, loop } = parseSettings(replaySettings, rest);
      const onDamage = (error: Error): void => context.warn(error.message);
      return new ReplayRadio({ file: resolve(file), speed, loop, clock, onDamage });
    }
  }
}

/** A radio retries for as long as a fault lasts, which may be months: each cause is logged once. */
function logFaults(context: NodeContext, radio: Radio): void {
  const logged = new Set<string>();
  const stop = radio.stateChanged.listen((state) => {
    if (state.kind === 'fault' && !logged.has(state.error.code)) {
      logged.add(state.error.code);
      context.logFault(state.error);
    } else if (state.kind === 'ready' && logged.size > 0) {
      logged.clear();
      context.log('The radio works again.');
    }
  });
  context.onClose(stop);
}

export default defineConfigNode(radioService, {
  settings,
  start(context, parsed) {
    const radio = createRadio(context, parsed);
    context.onClose(() => radio.stop());
    logFaults(context, radio);
    const start = (): void => radio.start();
    if (radio.source === 'replay') {
      // A capture says everything once, so it waits for every node of the deploy.
      context.red.events.once('flows:started', start);
      context.onClose(() => void context.red.events.off('flows:started', start));
    } else start();
    return radio;
  },
});
