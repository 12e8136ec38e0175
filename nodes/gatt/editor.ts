import type { EditorNodeProperties } from 'node-red';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface GattProperties extends EditorNodeProperties {
  radio: string;
  approvals: string;
}

RED.nodes.registerType<GattProperties>('edge-gatt', {
  category: CATEGORY,
  color: COLOURS.bluetooth,
  icon: 'edge-gatt.svg',
  paletteLabel: 'gatt',
  defaults: {
    name: { value: '' },
    radio: { value: '', type: 'edge-radio', required: true },
    approvals: { value: '', type: 'edge-approvals', required: true },
  },
  inputs: 0,
  outputs: 2,
  outputLabels: ['values', 'connected and disconnected'],
  label() {
    return this.name || 'gatt';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
});
