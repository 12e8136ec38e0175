import { RGB, SINGLE } from '../../src/pins/pwm/command';
import { MAX_HERTZ, MIN_HERTZ } from '../../src/pins/pwm/limits';
import { numberBetween, showRowsFor, validator } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { COLOURS } from '../shared/editor/palette';
import { ONE_PIN, RGB_PINS, showPinPicker } from '../shared/editor/pin-picker';
import { pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';
import { registerNode } from '../shared/editor/register';

interface Properties extends PinProperties {
  mode?: string;
  redPin?: number | string;
  greenPin?: number | string;
  bluePin?: number | string;
  frequency?: number | string;
  activeLow?: boolean;
  initial?: string;
  onClose?: string;
}

const isRgb = (node: PinProperties): boolean => current(node, 'mode') === 'rgb';

function checkInitial(this: PinProperties, value: string, options?: { label?: string }): boolean {
  const [mode, complaint] = isRgb(this) ? [RGB, 'must be a colour'] : [SINGLE, 'must be from 0 to 100'];
  return validator((text) => (mode.parse(text) ? undefined : complaint))(value, options);
}

registerNode<Properties>('edge-pwm', {
  color: COLOURS.pins,
  defaults: {
    backend: { value: 'auto' },
    chip: { value: '' },
    mode: { value: 'single' },
    pin: { value: '', validate: pinCheck((node) => !isRgb(node)) },
    redPin: { value: '', validate: pinCheck(isRgb) },
    greenPin: { value: '', validate: pinCheck(isRgb) },
    bluePin: { value: '', validate: pinCheck(isRgb) },
    frequency: { value: 200, validate: numberBetween(MIN_HERTZ, MAX_HERTZ) },
    activeLow: { value: false },
    initial: { value: '', validate: checkInitial },
    onClose: { value: 'off' },
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'a duty in percent, or a colour',
  outputLabels: ['what was set'],
  label() {
    return this.mode === 'rgb' ? this.name || 'RGB LED' : pinLabel(this, 'pwm');
  },
  oneditprepare() {
    showRowsFor('#node-input-mode');
    showPinPicker(this.id, () => (isRgb(this) ? RGB_PINS : ONE_PIN), 'pwm');
  },
});
