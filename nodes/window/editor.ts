import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, integerBetween, numberBetween } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface Properties extends EditorNodeProperties {
  seconds?: number | string;
  output?: string;
  maxDevices?: number | string;
}

RED.nodes.registerType<Properties>('edge-window', {
  category: CATEGORY,
  color: COLOURS.cloud,
  icon: 'edge-window.svg',
  paletteLabel: 'window',
  defaults: {
    name: { value: '' },
    seconds: { value: '60', validate: numberBetween(0.01, 86_400) },
    output: { value: 'all' },
    maxDevices: { value: '1000', validate: integerBetween(1, 100_000) },
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'readings',
  outputLabels: 'one summary for each device and window',
  label() {
    return this.name || `window ${this.seconds || 60} s`;
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
  oneditprepare() {
    fillBlankSelects('node-input', { output: 'all' });
  },
});
