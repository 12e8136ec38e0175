import { LONGEST_PULSE_MS, stateIn } from '../../src/pins/gpio/command';
import { fillBlankSelects, numberBetween } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';
import { ONE_PIN, showPinPicker } from '../shared/editor/pin-picker';
import { nameStyle, pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';

interface Properties extends PinProperties {
  activeLow?: boolean;
  initial?: string;
  onClose?: string;
  pulseMs?: number | string;
}

RED.nodes.registerType<Properties>('edge-gpio-out', {
  category: CATEGORY,
  color: COLOURS.pins,
  icon: 'edge-gpio-out.svg',
  paletteLabel: 'gpio out',
  defaults: {
    name: { value: '' },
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
  labelStyle: nameStyle,
  oneditprepare() {
    fillBlankSelects('node-input', {
      backend: 'auto',
      initial: stateIn(this.initial) ?? 'off',
      onClose: stateIn(this.onClose) ?? 'off',
    });
    showPinPicker(this.id, () => ONE_PIN);
  },
});
