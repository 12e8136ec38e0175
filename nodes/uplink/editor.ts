import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, numberBetween } from '../shared/editor/fields';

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
}

function isAddress(url: string | undefined): boolean {
  const text = url?.trim() ?? '';
  return /^\S+$/.test(text) && (!text.includes('://') || /^(mqtts?|wss?|tcp|ssl|tls):\/\/[^/]/i.test(text));
}

RED.nodes.registerType<Properties, Credentials>('edge-uplink', {
  category: 'config',
  paletteLabel: 'uplink',
  defaults: {
    name: { value: '' },
    kind: { value: 'mqtt' },
    url: { value: '', required: true, validate: isAddress },
    clientId: { value: '' },
    gatewayId: { value: '' },
    tls: { value: '', type: 'tls-config', required: false },
    protocolVersion: { value: '4' },
    maxQueueMb: { value: 100, validate: numberBetween(0.001, 1_000_000) },
    maxMessageKb: { value: 1024, validate: numberBetween(1, 32_768) },
  },
  credentials: { username: { type: 'text' }, password: { type: 'password' } },
  label() {
    // The host alone: the rest of an address may hold a secret.
    return this.name || this.url?.replace(/^\w+:\/\/|.*@/g, '').replace(/[/?#].*/, '') || 'uplink';
  },
  oneditprepare() {
    fillBlankSelects('node-config-input', { protocolVersion: '4' });
  },
});
