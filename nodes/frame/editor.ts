import type { EditorNodeProperties } from 'node-red';
import { DEFAULTS, RANGES } from '../../src/codec/framing/format/defaults';
import { integerBetween, validator } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { registerNode } from '../shared/editor/register';
import { prepareDialog } from './editor/dialog';

type Properties = EditorNodeProperties & { action?: string; format?: string };

const HEX_BYTES = /^(?:[\s,:-]|(?:0x|\\x)[0-9a-f](?![0-9a-f])|(?:0x|\\x)?[0-9a-f]{2})*$/i;

const numbers = Object.entries(RANGES).map(
  ([name, [min, max]]) => [name, { value: '', validate: integerBetween(min, max) }] as const,
);

const marker = {
  value: '',
  validate: validator((text) => (HEX_BYTES.test(text) ? undefined : 'must be hex, such as aa 55')),
};

const hexNumber = {
  value: '',
  validate: validator((text) =>
    /^\s*((0x)?[0-9a-f]{1,8})?\s*$/i.test(text) ? undefined : 'must be hex, such as 1021',
  ),
};

// A blank setting takes its value from the format.
const settings = {
  action: { value: 'decode' },
  format: { value: DEFAULTS.format },
  output: { value: '' },
  magic: marker,
  endMagic: marker,
  checksumMagic: marker,
  escape: marker,
  escapeXor: marker,
  escaped: marker,
  noNesting: { value: false },
  endian: { value: '' },
  checksum: { value: 'none' },
  checksumEndian: { value: '' },
  checksumText: { value: false },
  crcPolynomial: hexNumber,
  crcInitial: hexNumber,
  crcXor: hexNumber,
  crcReflected: { value: false },
  delimiter: { value: '' },
  trimNuls: { value: false },
  reverse: { value: false },
  ...Object.fromEntries(numbers),
};

registerNode<Properties>('edge-frame', {
  color: COLOURS.codec,
  defaults: settings,
  inputs: 1,
  outputs: 1,
  inputLabels() {
    return this.action === 'encode' ? 'payloads' : 'pieces of a stream';
  },
  outputLabels() {
    return this.action === 'encode' ? 'framed bytes' : 'whole frames';
  },
  label() {
    return this.name || `${this.action || 'decode'} ${this.format || DEFAULTS.format}`;
  },
  oneditprepare() {
    prepareDialog(Object.keys(settings));
  },
});
