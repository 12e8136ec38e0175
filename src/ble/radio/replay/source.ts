import { resolve } from 'node:path';
import { defineSource } from '../source';
import { ReplayRadio } from './replay-radio';

export const replaySource = defineSource({
  name: 'replay',
  label: 'A recorded capture',
  title: 'Capture {file:basename}',
  fields: {
    file: {
      kind: 'text',
      label: 'File',
      icon: 'file-o',
      placeholder: 'a btsnoop, pcap or pcapng file',
      required: 'must be the path of a capture',
    },
    speed: {
      kind: 'number',
      label: 'Speed',
      icon: 'forward',
      min: 0,
      max: 1_000_000,
      default: 1,
      suffix: '1 is real time, 0 is top speed',
    },
    loop: { kind: 'checkbox', label: 'Start again at the end' },
  },
  create({ file, speed, loop }, context) {
    const onDamage = (error: Error): void => context.warn(error.message);
    return new ReplayRadio({ file: resolve(file), speed, loop, clock: context.clock, onDamage });
  },
});
