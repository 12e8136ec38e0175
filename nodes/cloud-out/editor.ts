import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';
import { chosenUplinkKind, showRowsWhen } from '../uplink/editor/rows';

interface Properties extends EditorNodeProperties {
  uplink: string;
  topic?: string;
  qos?: number | string;
  retain?: boolean;
  body?: string;
  kind?: string;
  homeAssistant?: boolean;
  approvals?: string;
  discoveryPrefix?: string;
}

const LABELS: Readonly<Record<string, string>> = { reply: 'method reply', reported: 'reported properties' };

function hasDeviceList(this: Properties, id: string | undefined): boolean {
  // The open dialog counts, or else the saved node.
  const box = $('#node-input-homeAssistant');
  const isNeeded = box.length > 0 ? box.is(':checked') : this.homeAssistant;
  return !isNeeded || (!!id && id !== '_ADD_');
}

function topicComplaint(topic: string): string | undefined {
  if (/[+#]/.test(topic)) return 'cannot hold the wildcards + and #';
  const rest = topic.replace(/\{\{\{\s*[^{}\s]+\s*\}\}\}|\{\{\s*[^{}\s]+\s*\}\}/g, 'x');
  return /\{\{|\}\}/.test(rest) ? 'must name a property between braces, such as {{device.id}}' : undefined;
}

RED.nodes.registerType<Properties>('edge-cloud-out', {
  category: CATEGORY,
  color: COLOURS.cloud,
  icon: 'edge-cloud-out.svg',
  align: 'right',
  paletteLabel: 'cloud out',
  defaults: {
    name: { value: '' },
    uplink: { value: '', type: 'edge-uplink', required: true },
    topic: { value: 'edge/{{device.id}}', validate: validator(topicComplaint) },
    qos: { value: '1' },
    retain: { value: false },
    body: { value: 'envelope' },
    kind: { value: 'telemetry' },
    homeAssistant: { value: false },
    approvals: { value: '', type: 'edge-approvals', required: false, validate: hasDeviceList },
    discoveryPrefix: {
      value: 'homeassistant',
      validate: validator((text) => (/[+#]/.test(text) ? 'cannot hold + or #' : undefined)),
    },
  },
  inputs: 1,
  outputs: 0,
  inputLabels() {
    return LABELS[this.kind ?? ''] ?? 'messages to publish';
  },
  label() {
    return this.name || LABELS[this.kind ?? ''] || 'cloud out';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
  oneditprepare() {
    fillBlankSelects('node-input', { qos: '1', body: 'envelope', kind: 'telemetry' });
    showRowsWhen('#node-input-kind', () => [
      chosenUplinkKind(),
      $('#node-input-kind').val(),
      $('#node-input-homeAssistant').is(':checked') && 'announces',
    ]);
  },
});
