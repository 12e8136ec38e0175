import type { EditorNodeProperties } from 'node-red';
import { numberBetween } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface Properties extends EditorNodeProperties {
  approvals: string;
  action?: string;
  seconds?: number | string;
}

// Not inline: the editor's typings lack `label`, which names a field in its complaints.
const defaults = {
  name: { value: '' },
  approvals: { value: '', type: 'edge-approvals', required: true },
  action: { value: '' },
  seconds: { value: 60, validate: numberBetween(0, 3600), label: 'Join for' },
};

RED.nodes.registerType<Properties>('edge-devices', {
  category: CATEGORY,
  color: COLOURS.devices,
  icon: 'edge-devices.svg',
  paletteLabel: 'devices',
  defaults,
  inputs: 1,
  outputs: 2,
  inputLabels: 'actions',
  outputLabels: ['replies', 'events'],
  label() {
    if (this.name) return this.name;
    return this.action === 'permitJoin' ? 'permit join' : `${this.action ?? ''} devices`.trim();
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
  oneditprepare() {
    const action = $('#node-input-action').val(this.action ?? '');
    const showSeconds = (): void => {
      $('#edge-devices-seconds').toggle(['', 'permitJoin'].includes(String(action.val())));
    };
    action.on('change', showSeconds);
    showSeconds();
  },
});
