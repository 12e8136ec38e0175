import type { EditorNodeProperties } from 'node-red';
import { parseAddress } from '../../src/ble/address';
import { numberBetween, validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface GattProperties extends EditorNodeProperties {
  radio: string;
  approvals: string;
  device?: string;
  waitSeconds?: number | string;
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
    device: {
      value: '',
      validate: validator((text) =>
        parseAddress(text) ? undefined : 'must be an address, such as 54:6c:0e:52:f3:01',
      ),
    },
    waitSeconds: { value: '', validate: numberBetween(1, 3600) },
  },
  inputs: 1,
  outputs: 2,
  inputLabels: 'commands',
  outputLabels: ['values and responses', 'connected and disconnected'],
  label() {
    return this.name || 'gatt';
  },
  oneditprepare() {
    // A flow may leave these out, and the editor would take their blank fields for a change.
    this.device ??= '';
    this.waitSeconds ??= '';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
});
