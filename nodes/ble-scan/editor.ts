import type { EditorNodeProperties } from 'node-red';
import {
  ADDRESS_PREFIX,
  COMPANY,
  formatKind,
  parseTerms,
  SERVICE,
  type TermKind,
} from '../../src/ble/scan/filter-terms';
import { addPickerButton } from '../approvals/editor/device-picker';
import {
  OWN_FORMAT_DEFAULTS,
  prepareOwnFormat,
  saveOwnFormat,
  type OwnFormatProperties,
} from '../ble-decode/editor/own-format';
import { integerBetween, numberBetween, validator } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';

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

/** The node's own format counts too. */
function validFormats(this: ScanProperties, value: string, options?: { label?: string }): boolean {
  const hasOwn = !['', 'none'].includes(current(this, 'ownSection'));
  return validTerms(formatKind(hasOwn ? current(this, 'ownName') || 'custom' : undefined))(value, options);
}

registerNode<ScanProperties>('edge-ble-scan', {
  color: COLOURS.bluetooth,
  defaults: {
    radio: { value: '', type: 'edge-radio', required: true },
    approvals: { value: '', type: 'edge-approvals', required: false, suggested: true },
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
  oneditprepare() {
    prepareOwnFormat(this);
    addPickerButton('#node-input-addresses', { offers: 'devices', whenNone: 'Any address passes.' });
  },
  oneditsave() {
    saveOwnFormat(this);
  },
});
