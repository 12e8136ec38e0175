import { resolve } from 'node:path';
import type { EventTap } from '../radio';
import type { SourceContext } from '../source';
import type { Fields, Settings } from '../source-fields';
import { Recorder } from './recorder';

const section = 'Recording';

/** For a source that can record what it hears. */
export const RECORDING_FIELDS = {
  recordFile: {
    kind: 'text',
    section,
    label: 'Record to',
    icon: 'circle',
    placeholder: 'such as /home/pi/capture.btsnoop',
  },
  recordMaxMb: {
    kind: 'number',
    section,
    label: 'Stop at',
    icon: 'hdd-o',
    min: 0.001,
    max: 4000,
    default: 10,
    startsBlank: true,
    suffix: 'MB of recording',
  },
} satisfies Fields;

/** Where the radio is to send its advertising events, if the settings ask for a recording. */
export function startRecording(
  { recordFile, recordMaxMb }: Settings<typeof RECORDING_FIELDS>,
  context: SourceContext,
): EventTap | undefined {
  if (recordFile === '') return undefined;
  const recorder = new Recorder({
    file: resolve(recordFile),
    maxBytes: recordMaxMb * 2 ** 20,
    clock: context.clock,
    onEnd: (why) => context.warn(why),
  });
  context.onClose(() => recorder.stop());
  return (events, timestamp) => recorder.add(events, timestamp);
}
