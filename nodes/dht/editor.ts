import { validator } from '../shared/editor/fields';
import { current } from '../shared/editor/form';
import { COLOURS } from '../shared/editor/palette';
import { ONE_PIN, showPinPicker } from '../shared/editor/pin-picker';
import { pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';
import { registerNode } from '../shared/editor/register';

interface Properties extends PinProperties {
  intervalSeconds?: number | string;
  deviceId?: string;
}

const isInterval = (seconds: number): boolean => seconds === 0 || (seconds >= 2 && seconds <= 86_400);

registerNode<Properties>('edge-dht', {
  color: COLOURS.pins,
  defaults: {
    backend: { value: 'auto' },
    chip: { value: '' },
    pin: { value: '', validate: pinCheck((node) => !current(node, 'chip')) },
    intervalSeconds: {
      value: 3,
      validate: validator((text) => (isInterval(Number(text)) ? undefined : 'must be 0, or from 2 to 86400')),
    },
    deviceId: { value: '' },
  },
  inputs: 1,
  outputs: 1,
  inputLabels: 'any message takes a reading',
  outputLabels: ['temperature and humidity'],
  label() {
    return pinLabel(this, 'dht');
  },
  oneditprepare() {
    showPinPicker(this.id, () => ONE_PIN, 'dht11');
  },
});
