import type { EditorNodeProperties } from 'node-red';
import { parseAddress } from '../../src/ble/address';
import { addPickerButton } from '../approvals/editor/device-picker';
import { numberBetween, validator } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';

interface GattProperties extends EditorNodeProperties {
  radio: string;
  approvals: string;
  device?: string;
  waitSeconds?: number | string;
}

registerNode<GattProperties>('edge-gatt', {
  color: COLOURS.bluetooth,
  defaults: {
    radio: { value: '', type: 'edge-radio', required: true },
    approvals: { value: '', type: 'edge-approvals', required: true },
    device: {
      value: '',
      validate: validator((text) =>
        parseAddress(text) ? undefined : 'must be an address, such as 54:6c:0e:52:f3:01',
      ),
    },
    waitSeconds: { value: 20, validate: numberBetween(1, 3600) },
  },
  inputs: 1,
  outputs: 2,
  inputLabels: 'commands',
  outputLabels: ['values and responses', 'connected and disconnected'],
  oneditprepare() {
    addPickerButton('#node-input-device', {
      offers: 'one device',
      whenNone: 'Each command names its device.',
    });
  },
});
