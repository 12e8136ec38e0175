import { numberBetween } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { ONE_PIN, showPinPicker } from '../shared/editor/pin-picker';
import { pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';
import { registerNode } from '../shared/editor/register';

interface Properties extends PinProperties {
  edge?: string;
  pull?: string;
  debounceMs?: number | string;
  activeLow?: boolean;
  readAtStart?: boolean;
}

registerNode<Properties>('edge-gpio-in', {
  color: COLOURS.pins,
  defaults: {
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
  oneditprepare() {
    showPinPicker(this.id, () => ONE_PIN);
  },
});
