import type { EditorNodeProperties } from 'node-red';
import { integerBetween, showRowsFor } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';
import { DEFAULTS, RANGES } from './defaults';

type Properties = EditorNodeProperties & { action?: string; channel?: string; outputs?: number };

const numbers = Object.entries(RANGES).map(
  ([name, [min, max]]) => [name, { value: '', validate: integerBetween(min, max) }] as const,
);

registerNode<Properties>('edge-request', {
  color: COLOURS.codec,
  defaults: {
    action: { value: 'send' },
    channel: { value: '' },
    idProperty: { value: '' },
    idType: { value: 'number' },
    ...Object.fromEntries(numbers),
    outputs: { value: 1 },
  },
  inputs: 1,
  outputs: 1,
  inputLabels() {
    return this.action === 'match' ? 'decoded replies' : 'requests';
  },
  outputLabels(port) {
    if (this.action !== 'match') return 'requests with an id';
    return port === 0 ? "replies, with their request's properties" : 'messages that answer no request';
  },
  label() {
    return (
      this.name || `${this.action === 'match' ? 'match reply' : 'send request'} ${this.channel ?? ''}`.trim()
    );
  },
  oneditprepare() {
    showRowsFor('#node-input-action', 'data-action');
    for (const [name, value] of Object.entries(DEFAULTS)) $(`#node-input-${name}`).attr('placeholder', value);
    const hint = (): void => {
      const matches = current(this, 'action') === 'match';
      $('#node-input-idProperty').attr('placeholder', matches ? 'as in the request' : DEFAULTS.idProperty);
    };
    $('#node-input-action').on('change', hint);
    hint();
  },
  oneditsave() {
    const action = current(this, 'action');
    if (action !== (this.action || 'send')) this.outputs = action === 'match' ? 2 : 1;
  },
});
