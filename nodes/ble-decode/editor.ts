import type { EditorNodeProperties } from 'node-red';
import { CATEGORY, COLOURS } from '../shared/editor/palette';
import {
  OWN_FORMAT_DEFAULTS,
  prepareOwnFormat,
  saveOwnFormat,
  type OwnFormatProperties,
} from './editor/own-format';

interface Properties extends EditorNodeProperties, OwnFormatProperties {
  approvals: string;
}

RED.nodes.registerType<Properties>('edge-ble-decode', {
  category: CATEGORY,
  color: COLOURS.bluetooth,
  icon: 'edge-ble-decode.svg',
  paletteLabel: 'ble decode',
  defaults: {
    name: { value: '' },
    approvals: { value: '', type: 'edge-approvals', required: false },
    ...OWN_FORMAT_DEFAULTS,
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'advertising data',
  outputLabels: ['readings'],
  label() {
    return this.name || 'ble decode';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
  oneditprepare() {
    prepareOwnFormat(this);
  },
  oneditsave() {
    saveOwnFormat(this);
  },
});
