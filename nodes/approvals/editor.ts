import type { EditorNodeProperties } from 'node-red';
import { fillBlankSelects, integerBetween, validator } from '../shared/editor/fields';

interface Properties extends EditorNodeProperties {
  store: string;
  maxPending: number | string;
  inspect: string;
}

const storeName = validator((text) =>
  /^[\w-]{1,64}$/.test(text) ? undefined : 'must be up to 64 letters, digits, dashes or underscores',
);

RED.nodes.registerType<Properties>('edge-approvals', {
  category: 'config',
  defaults: {
    name: { value: '' },
    store: { value: 'default', validate: storeName, ...{ label: 'Store' } },
    maxPending: { value: 1000, validate: integerBetween(1, 100_000), ...{ label: 'Most pending' } },
    inspect: { value: 'known' },
  },
  paletteLabel: 'device list',
  label() {
    return this.name || `Devices (${this.store || 'default'})`;
  },
  oneditprepare() {
    fillBlankSelects('node-config-input', { inspect: 'known' });
  },
});
