import type { EditorNodeProperties } from 'node-red';
import {
  ADDRESS_PREFIX,
  COMPANY,
  formatKind,
  parseTerms,
  SERVICE,
  type TermKind,
} from '../../src/ble/scan/filter-terms';
import {
  OWN_FORMAT_DEFAULTS,
  prepareOwnFormat,
  saveOwnFormat,
  type OwnFormatProperties,
} from '../ble-decode/editor/own-format';
import { fillBlankSelects, integerBetween, numberBetween, validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';

interface ScanProperties extends EditorNodeProperties, OwnFormatProperties {
  radio: string;
  approvals: string;
  minIntervalMs: number | string;
  addresses?: string;
  names?: string;
  services?: string;
  manufacturers?: string;
  formats?: string;
  minRssi?: number | string;
  recognisedOnly?: boolean;
  enterRssi?: number | string;
  hysteresisDb?: number | string;
  smoothing?: number | string;
  graceSeconds?: number | string;
  scanMode?: string;
  identifyBy?: string;
  listRotating?: boolean;
}

const validRssi = numberBetween(-127, 20);

function validTerms<T>(kind: TermKind<T>): ReturnType<typeof validator> {
  const check = validator((text) => (parseTerms(text, kind) ? undefined : `must be ${kind.wanted}`));
  return (value, options) => check(Array.isArray(value) ? value.join(',') : value, options);
}

/** The node's own format counts too, under the name that it has in the open dialog, or else in the saved node. */
function validFormats(this: ScanProperties, value: string, options?: { label?: string }): boolean {
  const isOpen = $('#edge-scan-filters').data('node') === this;
  const section = isOpen ? $('#node-input-ownSection').val() : this.ownSection;
  const name = isOpen ? String($('#node-input-ownName').val()) : this.ownName;
  return validTerms(formatKind(section && section !== 'none' ? name || 'custom' : undefined))(value, options);
}

/** Opens each group of the dialog that holds a choice, so that none is at work unseen. */
function openGroupsInUse(): void {
  const isChosen = (field: HTMLInputElement | HTMLSelectElement): boolean => {
    if (field instanceof HTMLSelectElement) return field.selectedIndex > 0;
    return field.type === 'checkbox'
      ? field.checked
      : field.value !== '' && field.value !== field.placeholder;
  };
  for (const group of document.querySelectorAll<HTMLDetailsElement>('.edge-scan-group')) {
    group.open = [...group.querySelectorAll<HTMLInputElement | HTMLSelectElement>('input, select')].some(
      isChosen,
    );
  }
}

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
    addresses: { value: '', validate: validTerms(ADDRESS_PREFIX) },
    names: { value: '' },
    services: { value: '', validate: validTerms(SERVICE) },
    manufacturers: { value: '', validate: validTerms(COMPANY) },
    formats: { value: '', validate: validFormats },
    minRssi: { value: '', validate: validRssi },
    recognisedOnly: { value: false },
    enterRssi: { value: '', validate: validRssi },
    hysteresisDb: { value: 5, validate: numberBetween(0, 60) },
    smoothing: { value: 5, validate: integerBetween(1, 100) },
    graceSeconds: { value: 30, validate: numberBetween(0.5, 86_400) },
    scanMode: { value: 'active' },
    identifyBy: { value: 'address' },
    listRotating: { value: false },
    ...OWN_FORMAT_DEFAULTS,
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
    fillBlankSelects('node-input', { scanMode: 'active', identifyBy: 'address' });
    $('#edge-scan-filters').data('node', this);
    openGroupsInUse();
    prepareOwnFormat(this);
  },
  oneditsave() {
    saveOwnFormat(this);
  },
});
