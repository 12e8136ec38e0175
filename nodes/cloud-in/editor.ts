import type { EditorNodeProperties } from 'node-red';
import { validator } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';
import { chosenUplinkKind, showRowsWhen } from '../uplink/editor/rows';

interface Properties extends EditorNodeProperties {
  uplink: string;
  kind?: string;
  topic?: string;
  qos?: number | string;
  method?: string;
  output?: string;
}

const OUTPUT_LABELS: Readonly<Record<string, string>> = {
  method: 'method calls',
  twin: 'desired properties',
};

function filterComplaint(filter: string): string | undefined {
  const isMisplaced = /[^/][+#]|\+[^/]|#./.test(filter);
  return isMisplaced ? 'may use + for a whole level, and # for the last' : undefined;
}

registerNode<Properties>('edge-cloud-in', {
  color: COLOURS.cloud,
  defaults: {
    uplink: { value: '', type: 'edge-uplink', required: true },
    kind: { value: 'message' },
    topic: { value: 'edge-commands/{{gatewayId}}/#', validate: validator(filterComplaint) },
    qos: { value: '1' },
    method: { value: '' },
    output: { value: 'auto' },
  },
  inputs: 0,
  outputs: 1,
  outputLabels() {
    return OUTPUT_LABELS[this.kind ?? ''] ?? 'messages from the cloud';
  },
  label() {
    return (
      this.name || (this.kind === 'method' && this.method) || OUTPUT_LABELS[this.kind ?? ''] || 'cloud in'
    );
  },
  oneditprepare() {
    showRowsWhen('#node-input-kind', () => [chosenUplinkKind(), $('#node-input-kind').val()]);
  },
});
