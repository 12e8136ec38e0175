import type { EditorNodeProperties } from 'node-red';
import type { Stop } from '../../src/base/clock';
import { numberBetween, refuse, validator } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { registerNode } from '../shared/editor/register';
import { showQueue } from './editor/queue-section';
import { showRowsWhen } from './editor/rows';
import { addTestButton } from './editor/test-button';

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
  catchUpPerSecond?: number | string;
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

const kindOf = (node: Properties): string => current(node, 'kind') || 'mqtt';
const enrolmentOf = (node: Properties): string => current(node, 'enrolment') || 'none';

function enrols(node: Properties): boolean {
  return kindOf(node) === 'azure' && enrolmentOf(node) !== 'none';
}

function isIdScope(this: Properties, idScope: string | undefined, options?: { label?: string }): boolean {
  return (
    !enrols(this) ||
    /^([a-z0-9]+|\$\{.+\})$/i.test(idScope?.trim() ?? '') ||
    refuse('must be like 0ne00000A0A', options)
  );
}

function statusComplaint(topic: string): string | undefined {
  const rest = topic.replace(/\{\{\s*gatewayId\s*\}\}/g, '');
  return /[+#]|\{\{|\}\}/.test(rest) ? 'cannot hold + or #, and in braces only {{gatewayId}}' : undefined;
}

function isAddress(this: Properties, url: string | undefined, options?: { label?: string }): boolean {
  if (kindOf(this) === 'azure') return true;
  const text = url?.trim() ?? '';
  const isValid =
    /^\S+$/.test(text) && (!text.includes('://') || /^(mqtts?|wss?|tcp|ssl|tls):\/\/[^/]/i.test(text));
  return isValid || refuse('must be an address, such as mqtt://broker.local:1883', options);
}

let stopQueue: Stop | undefined;

registerNode<Properties, Credentials>('edge-uplink', {
  category: 'config',
  defaults: {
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
    catchUpPerSecond: { value: 200, validate: numberBetween(0, 1_000_000) },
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
    showRowsWhen('#node-config-input-kind', () => [
      kindOf(this),
      enrolmentOf(this),
      enrols(this) && 'enrols',
    ]);
    addTestButton('#edge-uplink-test', this.id);
    stopQueue = showQueue('#edge-uplink-queue', this.id);
  },
  oneditsave: () => stopQueue?.(),
  oneditcancel: () => stopQueue?.(),
  oneditdelete: () => stopQueue?.(),
});
