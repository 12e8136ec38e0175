import type { EditorNodeProperties } from 'node-red';
import { validator } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';

interface Properties extends EditorNodeProperties {
  approvals: string;
  idProperty?: string;
}

const DEFAULT_ID_PROPERTY = 'device.id';

registerNode<Properties>('edge-gate', {
  color: COLOURS.devices,
  defaults: {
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
});
