import { fillBlankSelects, numberBetween } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';
import { ONE_PIN, showPinPicker } from '../shared/editor/pin-picker';
import { nameStyle, pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';

interface Properties extends PinProperties {
  edge?: string;
  pull?: string;
  debounceMs?: number | string;
  activeLow?: boolean;
  readAtStart?: boolean;
}

RED.nodes.registerType<Properties>('edge-gpio-in', {
  category: CATEGORY,
  color: COLOURS.pins,
  icon: 'edge-gpio-in.svg',
  paletteLabel: 'gpio in',
  defaults: {
    name: { value: '' },
    backend: { value: 'auto' },
    chip: { value: '' },
    pin: { value: '', validate: pinCheck() },
    edge: { value: 'both' },
    pull: { value: 'keep' },
    debounceMs: { value: 10, validate: numberBetween(0, 60_000) },
    activeLow: { value: false },
    readAtStart: { value: false },
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'any message reads the pin',
  outputLabels: ['1 for on, 0 for off'],
  label() {
    return pinLabel(this, 'gpio in');
  },
  labelStyle: nameStyle,
  oneditprepare() {
    fillBlankSelects('node-input', { backend: 'auto', edge: 'both', pull: 'keep' });
    showPinPicker(this.id, () => ONE_PIN);
  },
});
