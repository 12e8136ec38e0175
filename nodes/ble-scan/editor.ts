import type { EditorNodeProperties } from 'node-red';
import { FieldTable } from '../shared/editor/field-table';
import { fillBlankSelects, numberBetween, showRowsFor, validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';
import { addTryIt } from '../shared/editor/try-it';

interface ScanProperties extends EditorNodeProperties {
  radio: string;
  approvals: string;
  minIntervalMs: number | string;
  ownSection?: string;
  ownId?: string;
  ownName?: string;
  schema?: unknown;
}

const FIELDS = '#edge-scan-fields';
const validId = validator((text) =>
  /^\s*(0x)?[0-9a-f-]{1,36}\s*$/i.test(text) ? undefined : 'must be hexadecimal, such as ffff',
);

RED.nodes.registerType<ScanProperties>('edge-ble-scan', {
  category: CATEGORY,
  color: COLOURS.bluetooth,
  icon: 'edge-ble-scan.svg',
  paletteLabel: 'ble scan',
  defaults: {
    name: { value: '' },
    radio: { value: '', type: 'edge-radio', required: true },
    approvals: { value: '', type: 'edge-approvals', required: false },
    minIntervalMs: { value: 1000, validate: numberBetween(0, 86_400_000) },
    ownSection: { value: 'none' },
    ownId: { value: '', validate: validId },
    ownName: { value: '' },
    schema: { value: '' },
  },
  inputs: 0,
  outputs: 2,
  outputLabels: ['adverts', 'enter and exit'],
  label() {
    return this.name || 'ble scan';
  },
  labelStyle() {
    return this.name ? 'node_label_italic' : '';
  },
  oneditprepare() {
    fillBlankSelects('node-input', { ownSection: 'none' });
    showRowsFor('#node-input-ownSection');
    const table = new FieldTable($(FIELDS)[0] as Element, this.schema);
    $(FIELDS).data('table', table);
    addTryIt({
      type: 'edge-struct',
      container: '#edge-scan-try',
      settings: () => ({ schema: table.value() }),
    });
  },
  oneditsave() {
    this.schema = ($(FIELDS).data('table') as FieldTable).value();
  },
});
