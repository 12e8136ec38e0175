import type { EditorNodeProperties } from 'node-red';
import { validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface Properties extends EditorNodeProperties {
  approvals: string;
  idProperty?: string;
}

const DEFAULT_ID_PROPERTY = 'device.id';

RED.nodes.registerType<Properties>('edge-gate', {
  category: CATEGORY,
  color: COLOURS.devices,
  icon: 'edge-gate.svg',
  paletteLabel: 'gate',
  defaults: {
    name: { value: '' },
    approvals: { value: '', type: 'edge-approvals', required: true },
    idProperty: {
      value: DEFAULT_ID_PROPERTY,
      validate: validator((text) =>
        RED.utils.validatePropertyExpression(text) ? undefined : 'must be a property such as device.id',
      ),
    },
  },
  inputs: 1,
  outputs: 2,
  inputLabels: 'messages of any device',
  outputLabels: ['approved', 'pending or denied'],
  label() {
    return this.name || 'gate';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
});
