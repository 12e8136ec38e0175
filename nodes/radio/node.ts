import { resolve } from 'node:path';
import type { z } from 'zod';
import { NobleRadio } from '../../src/ble/radio/noble/noble-radio';
import type { EventTap, Radio } from '../../src/ble/radio/radio';
import { Recorder } from '../../src/ble/radio/record/recorder';
import { ReplayRadio } from '../../src/ble/radio/replay/replay-radio';
import { crowd } from '../../src/ble/radio/simulated/crowd';
import { demoDevices } from '../../src/ble/radio/simulated/demo-devices';
import { SimulatedRadio } from '../../src/ble/radio/simulated/simulated-radio';
import type { NodeContext } from '../shared/context';
import { defineConfigNode } from '../shared/define';
import { FaultLog } from '../shared/fault-log';
import { parseSettings } from '../shared/settings';
import { addDoctorRoute } from './doctor';
import { radioService } from './service';
import {
  hciSettings,
  recordSettings,
  replaySettings,
  settings,
  simulatedSettings,
  socketSettings,
} from './settings';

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

function logFaults(context: NodeContext, radio: Radio): void {
  const log = new FaultLog(context, 'The radio works again.');
  const stop = radio.stateChanged.listen((state) => {
    if (state.kind === 'fault') log.failed(state.error);
    else if (state.kind === 'ready') log.works();
  });
  context.onClose(stop);
}

export default defineConfigNode(radioService, {
  settings,
  setUp: addDoctorRoute,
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
