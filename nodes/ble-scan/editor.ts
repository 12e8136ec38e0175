import type { EditorNodeProperties } from 'node-red';
import { numberBetween } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface ScanProperties extends EditorNodeProperties {
  radio: string;
  approvals: string;
  minIntervalMs: number | string;
}

RED.nodes.registerType<ScanProperties>('edge-ble-scan', {
  category: CATEGORY,
  color: COLOURS.bluetooth,
  icon: 'edge-ble-scan.svg',
  paletteLabel: 'ble scan',
  defaults: {
    name: { value: '' },
    radio: { value: '', type: 'edge-radio', required: true },
    approvals: { value: '', type: 'edge-approvals', required: false },
    minIntervalMs: { value: 1000, validate: numberBetween(0, 86_400_000) },
  },
  inputs: 0,
  outputs: 2,
  outputLabels: ['adverts', 'enter and exit'],
  label() {
    return this.name || 'ble scan';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
});
