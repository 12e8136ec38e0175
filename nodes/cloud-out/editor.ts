import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface Properties extends EditorNodeProperties {
  uplink: string;
  topic?: string;
  qos?: number | string;
  retain?: boolean;
  body?: string;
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
  },
  inputs: 1,
  outputs: 0,
  inputLabels: 'messages to publish',
  label() {
    return this.name || 'cloud out';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
  oneditprepare() {
    fillBlankSelects('node-input', { qos: '1', body: 'envelope' });
  },
});
