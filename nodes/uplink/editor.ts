import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, numberBetween, validator } from '../shared/editor/fields';
import { showRowsWhen } from './editor/rows';

interface Properties extends EditorNodeProperties {
  kind?: string;
  url?: string;
  clientId?: string;
  gatewayId?: string;
  tls?: string;
  protocolVersion?: number | string;
  maxQueueMb?: number | string;
  maxMessageKb?: number | string;
  whenFull?: string;
  maxPerSecond?: number | string;
  statusTopic?: string;
  keepSession?: boolean;
  enrolment?: string;
  idScope?: string;
  registrationId?: string;
  provisioningHost?: string;
  webSockets?: boolean;
  batchSeconds?: number | string;
}

interface Credentials {
  username: string;
  password: string;
  connectionString: string;
  enrolmentKey: string;
}

/** The open dialog counts, or else the saved node. */
function chosen(node: Properties, setting: 'kind' | 'enrolment'): unknown {
  return $(`#node-config-input-${setting}.edge-uplink-choice`).val() ?? node[setting];
}

function enrols(node: Properties): boolean {
  return chosen(node, 'kind') === 'azure' && (chosen(node, 'enrolment') || 'none') !== 'none';
}

function isIdScope(this: Properties, idScope: string | undefined): boolean {
  return !enrols(this) || /^([a-z0-9]+|\$\{.+\})$/i.test(idScope?.trim() ?? '');
}

function statusComplaint(topic: string): string | undefined {
  const rest = topic.replace(/\{\{\s*gatewayId\s*\}\}/g, '');
  return /[+#]|\{\{|\}\}/.test(rest) ? 'cannot hold + or #, and in braces only {{gatewayId}}' : undefined;
}

function isAddress(this: Properties, url: string | undefined): boolean {
  if (chosen(this, 'kind') === 'azure') return true;
  const text = url?.trim() ?? '';
  return /^\S+$/.test(text) && (!text.includes('://') || /^(mqtts?|wss?|tcp|ssl|tls):\/\/[^/]/i.test(text));
}

RED.nodes.registerType<Properties, Credentials>('edge-uplink', {
  category: 'config',
  paletteLabel: 'uplink',
  defaults: {
    name: { value: '' },
    kind: { value: 'mqtt' },
    url: { value: '', validate: isAddress },
    clientId: { value: '' },
    gatewayId: { value: '' },
    tls: { value: '', type: 'tls-config', required: false },
    protocolVersion: { value: '4' },
    maxQueueMb: { value: 100, validate: numberBetween(0.001, 1_000_000) },
    maxMessageKb: { value: 1024, validate: numberBetween(1, 32_768) },
    whenFull: { value: 'refuse' },
    maxPerSecond: { value: '', validate: numberBetween(0, 1_000_000) },
    statusTopic: { value: 'edge-status/{{gatewayId}}', validate: validator(statusComplaint) },
    keepSession: { value: false },
    enrolment: { value: 'none' },
    idScope: { value: '', validate: isIdScope },
    registrationId: { value: '' },
    provisioningHost: { value: '' },
    webSockets: { value: false },
    batchSeconds: { value: 0, validate: numberBetween(0, 3600) },
  },
  credentials: {
    username: { type: 'text' },
    password: { type: 'password' },
    connectionString: { type: 'password' },
    enrolmentKey: { type: 'password' },
  },
  label() {
    if (this.kind === 'azure') return this.name || 'Azure IoT Hub';
    // The host alone: the rest of an address may hold a secret.
    return this.name || this.url?.replace(/^\w+:\/\/|.*@/g, '').replace(/[/?#].*/, '') || 'uplink';
  },
  oneditprepare() {
    fillBlankSelects('node-config-input', {
      kind: 'mqtt',
      protocolVersion: '4',
      whenFull: 'refuse',
      enrolment: 'none',
    });
    showRowsWhen('#node-config-input-kind', () => [
      chosen(this, 'kind'),
      chosen(this, 'enrolment'),
      enrols(this) && 'enrols',
    ]);
  },
});
