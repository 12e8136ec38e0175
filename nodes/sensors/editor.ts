import type { EditorNodeProperties } from 'node-red';
import { splitTerms } from '../../src/ble/scan/filter-terms';
import { addDevicePicker, type Choice } from '../approvals/editor/device-picker';
import { numberBetween } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';

interface Properties extends EditorNodeProperties {
  radio: string;
  approvals: string;
  devices?: readonly string[] | string;
  tags?: readonly string[] | string;
  reading?: string;
  waitSeconds?: number | string;
}

const listOf = (saved: Properties['devices']): readonly string[] =>
  typeof saved === 'string' ? splitTerms(saved) : (saved ?? []);

/** What was ticked in the open dialog. */
let edited: Choice | undefined;

registerNode<Properties>('edge-sensors', {
  color: COLOURS.bluetooth,
  defaults: {
    radio: { value: '', type: 'edge-radio', required: true },
    approvals: { value: '', type: 'edge-approvals', required: true },
    devices: { value: [] },
    tags: { value: [] },
    reading: { value: '' },
    waitSeconds: { value: 20, validate: numberBetween(1, 3600) },
  },
  inputs: 1,
  outputs: 2,
  inputLabels: 'commands (optional)',
  outputLabels: ['readings', 'events'],
  label() {
    const { length } = listOf(this.devices);
    const counted = length > 0 ? [`${length} sensor${length > 1 ? 's' : ''}`] : [];
    const chosen = [...listOf(this.tags), ...counted].join(', ') || 'sensors';
    return this.name || (this.reading ? `${chosen}: ${this.reading}` : chosen);
  },
  oneditprepare() {
    edited = undefined;
    const saved = { devices: listOf(this.devices), tags: listOf(this.tags) };
    addDevicePicker($('#edge-sensors-devices'), {
      offers: 'devices and tags',
      whenNone: 'All approved devices. Tick some to get only those.',
      chosen: () => edited ?? saved,
      choose: (choice) => (edited = choice),
    }).load();
  },
  oneditsave() {
    Object.assign(this, edited);
  },
});
