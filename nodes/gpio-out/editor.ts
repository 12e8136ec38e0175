import { LONGEST_PULSE_MS } from '../../src/pins/gpio/command';
import { numberBetween } from '../shared/editor/fields';
import { COLOURS } from '../shared/editor/palette';
import { ONE_PIN, showPinPicker } from '../shared/editor/pin-picker';
import { pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';
import { registerNode } from '../shared/editor/register';

interface Properties extends PinProperties {
  activeLow?: boolean;
  initial?: string;
  onClose?: string;
  pulseMs?: number | string;
}

registerNode<Properties>('edge-gpio-out', {
  color: COLOURS.pins,
  defaults: {
    backend: { value: 'auto' },
    chip: { value: '' },
    pin: { value: '', validate: pinCheck() },
    activeLow: { value: false },
    initial: { value: 'off' },
    onClose: { value: 'off' },
    pulseMs: { value: 0, validate: numberBetween(0, LONGEST_PULSE_MS) },
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'on, off or toggle',
  outputLabels: ['the new state'],
  label() {
    return pinLabel(this, 'gpio out');
  },
  oneditprepare() {
    showPinPicker(this.id, () => ONE_PIN);
  },
});
