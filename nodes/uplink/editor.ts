import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, numberBetween, showRowsFor } from '../shared/editor/fields';

interface Properties extends EditorNodeProperties {
  kind?: string;
  url?: string;
  clientId?: string;
  gatewayId?: string;
  tls?: string;
  protocolVersion?: number | string;
  maxQueueMb?: number | string;
  maxMessageKb?: number | string;
}

interface Credentials {
  username: string;
  password: string;
  connectionString: string;
}

function isAddress(this: Properties, url: string | undefined): boolean {
  // The open dialog counts, or else the saved node.
  if (($('#node-config-input-kind.edge-uplink-kind').val() ?? this.kind) === 'azure') return true;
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
  },
  credentials: {
    username: { type: 'text' },
    password: { type: 'password' },
    connectionString: { type: 'password' },
  },
  label() {
    if (this.kind === 'azure') return this.name || 'Azure IoT Hub';
    // The host alone: the rest of an address may hold a secret.
    return this.name || this.url?.replace(/^\w+:\/\/|.*@/g, '').replace(/[/?#].*/, '') || 'uplink';
  },
  oneditprepare() {
    fillBlankSelects('node-config-input', { kind: 'mqtt', protocolVersion: '4' });
    showRowsFor('#node-config-input-kind');
  },
});
