import type { EditorNodeProperties } from 'node-red';
import { READY_MADE_NAMES } from '../../src/codec/struct/ready-made';
import { FieldTable } from '../shared/editor/field-table';
import { filledIn, showRowsFor, validator } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { COLOURS } from '../shared/editor/palette';
import { addTryIt } from '../shared/editor/try-it';
import { registerNode } from '../shared/editor/register';
import { parsePayloadTypes } from './payload-types';

interface Properties extends EditorNodeProperties {
  action?: string;
  format?: string;
  registers?: boolean;
  schema?: unknown;
  messageType?: string;
  payloadTypes?: unknown;
  typeField?: string;
  payloadField?: string;
}

type Edited = Pick<Properties, 'schema' | 'payloadTypes'>;

const DEFAULTS = { action: 'decode', format: 'fields' };
const valueOf = (name: string): string => String($(`#node-input-${name}`).val() ?? '');

/** Only the outline: the try-it box shows what the runtime finds wrong within. */
const validFields = validator((text) => {
  try {
    const schema = JSON.parse(text) as { fields?: unknown };
    const fields = Array.isArray(schema) ? schema : schema.fields;
    return Array.isArray(fields) && fields.length > 0 ? undefined : 'must have a list of fields';
  } catch {
    return 'must be JSON';
  }
});
const validTypes = validator((text) =>
  parsePayloadTypes(text) ? undefined : 'must have a line such as "51 = Heartbeat" for each type',
);

/** Fills a text area, and reads back `given` itself for as long as the text is untouched. */
function bindText(selector: string, given: unknown): () => unknown {
  const area = $(selector).val(
    typeof given === 'string' ? given : given ? JSON.stringify(given, null, 2) : '',
  );
  const shown = area.val();
  return () => (area.val() === shown ? given : area.val());
}

function prepare(node: Properties): () => Edited {
  showRowsFor('#node-input-format');
  const wasProto = node.format === 'protobuf';
  const inRegisters = (): boolean => current(node, 'registers') === 'true';
  const usualEndian = (): string => (inRegisters() ? 'big' : 'little');
  const container = $('#edge-struct-fields')[0] as Element;
  const table = new FieldTable(container, wasProto ? '' : node.schema, usualEndian());
  $('#node-input-registers').on('click', () => table.setEndian(usualEndian()));
  const proto = bindText('#edge-struct-proto', wasProto ? node.schema : '');
  const payloadTypes = bindText('#edge-struct-types', node.payloadTypes);
  const edited = (): Edited => ({
    schema: valueOf('format') === 'protobuf' ? proto() : table.value(),
    payloadTypes: payloadTypes(),
  });
  const settings = (): Properties => ({
    ...Object.fromEntries(
      ['format', 'messageType', 'typeField', 'payloadField'].map((name) => [name, valueOf(name)]),
    ),
    registers: inRegisters(),
    ...edited(),
  });
  const update = (): void => {
    $('#edge-struct-types').toggleClass('input-error', !parsePayloadTypes(payloadTypes() ?? ''));
    $('#edge-struct-envelope').toggle(Boolean(payloadTypes()));
    $('#edge-struct-message-row').toggle(JSON.stringify(settings()).includes('"msg.'));
  };
  $('#edge-struct-try').closest('form').on('input change', update);
  update();
  addTryIt({
    type: 'edge-struct',
    container: '#edge-struct-try',
    settings: () => ({ ...settings(), message: $('#edge-struct-message').val() }),
  });
  return edited;
}

registerNode<Properties>('edge-struct', {
  color: COLOURS.codec,
  defaults: {
    action: { value: DEFAULTS.action },
    format: { value: DEFAULTS.format },
    registers: { value: false },
    schema: {
      value: '',
      label: 'Schema',
      validate(this: Properties, value: unknown, options?: { label?: string }) {
        if (READY_MADE_NAMES.some((name) => name === current(this, 'format'))) return true;
        return (value && this.format !== 'protobuf' ? validFields : filledIn)(value, options);
      },
    },
    messageType: { value: '' },
    payloadTypes: { value: '', validate: validTypes, label: 'Types' },
    typeField: { value: '' },
    payloadField: { value: '' },
  },
  inputs: 1,
  outputs: 1,
  inputLabels() {
    return this.action === 'encode' ? 'values' : 'bytes';
  },
  outputLabels() {
    return this.action === 'encode' ? 'bytes' : 'values';
  },
  label() {
    return this.name || `${this.action || DEFAULTS.action} ${this.format || DEFAULTS.format}`;
  },
  oneditprepare() {
    $('#edge-struct-fields').data('edited', prepare(this));
  },
  oneditsave() {
    Object.assign(this, ($('#edge-struct-fields').data('edited') as () => Edited)());
  },
});
