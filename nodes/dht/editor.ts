import { fillBlankSelects, validator } from '../shared/editor/fields';
import { CATEGORY, COLOURS } from '../shared/editor/palette';
import { ONE_PIN, showPinPicker } from '../shared/editor/pin-picker';
import { current, nameStyle, pinCheck, pinLabel, type PinProperties } from '../shared/editor/pin-settings';

interface Properties extends PinProperties {
  intervalSeconds?: number | string;
  deviceId?: string;
}

const isInterval = (seconds: number): boolean => seconds === 0 || (seconds >= 2 && seconds <= 86_400);

RED.nodes.registerType<Properties>('edge-dht', {
  category: CATEGORY,
  color: COLOURS.pins,
  icon: 'edge-dht.svg',
  paletteLabel: 'dht',
  defaults: {
    name: { value: '' },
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
  labelStyle: nameStyle,
  oneditprepare() {
    fillBlankSelects('node-input', { backend: 'auto' });
    showPinPicker(this.id, () => ONE_PIN, 'dht11');
  },
});
