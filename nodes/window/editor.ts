import type { EditorNodeProperties } from 'node-red';
import { integerBetween, numberBetween } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';

interface Properties extends EditorNodeProperties {
  seconds?: number | string;
  output?: string;
  maxDevices?: number | string;
}

registerNode<Properties>('edge-window', {
  color: COLOURS.cloud,
  defaults: {
    seconds: { value: 60, validate: numberBetween(0.01, 86_400) },
    output: { value: 'all' },
    maxDevices: { value: 1000, validate: integerBetween(1, 100_000) },
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'readings',
  outputLabels: 'one summary for each device and window',
  label() {
    return this.name || `window ${this.seconds || 60} s`;
  },
});
