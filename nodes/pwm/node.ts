import { z } from 'zod';
import { invalidSetting } from '../../src/base/errors';
import type { Pin } from '../../src/pins/model/board';
import { parsePwmCommand, RGB, SINGLE } from '../../src/pins/pwm/command';
import { applyToAll, Dimmer } from '../../src/pins/pwm/dimmer';
import { MAX_HERTZ, MIN_HERTZ } from '../../src/pins/pwm/limits';
import { defineNode } from '../shared/define';
import { pinFrom, PinNode, pinSetting, placeSettings } from '../shared/pin-node';
import { sharedPins } from '../shared/pins';
import { booleanSetting, choiceSetting, numberSetting } from '../shared/settings';

const settings = placeSettings.extend({
  mode: choiceSetting('single', 'rgb').default('single'),
  redPin: pinSetting(),
  greenPin: pinSetting(),
  bluePin: pinSetting(),
  frequency: numberSetting(MIN_HERTZ, MAX_HERTZ).default(200),
  activeLow: booleanSetting().default(false),
  initial: z.unknown().default('off'),
  onClose: choiceSetting('off', 'keep').default('off'),
});

function pinsOf(options: z.infer<typeof settings>): [Pin, ...Pin[]] {
  const pin = (name: 'pin' | 'redPin' | 'greenPin' | 'bluePin'): Pin =>
    pinFrom(options[name], options.chip, name);
  if (options.mode === 'single') return [pin('pin')];
  const pins: [Pin, ...Pin[]] = [pin('redPin'), pin('greenPin'), pin('bluePin')];
  if (new Set(pins.map(({ line }) => line)).size < 3)
    throw invalidSetting('pins', 'must be three different ones');
  return pins;
}

export default defineNode('edge-pwm', {
  settings,
  setUp: sharedPins,
  start(context, options, shared) {
    const mode = options.mode === 'rgb' ? RGB : SINGLE;
    const pins = pinsOf(options);
    const initial = mode.parse(options.initial);
    if (!initial)
      throw invalidSetting('initial', mode === RGB ? 'must be a colour' : 'must be from 0 to 100');
    const node = new PinNode(context, shared, options.backend);

    const show = (dimmers: [Dimmer, ...Dimmer[]]): { payload: number | string; frequency: number } => {
      const payload = mode.format(dimmers.map(({ duty }) => duty));
      const frequency = dimmers[0].hertz;
      node.show(mode === RGB ? String(payload) : `${payload} % at ${frequency} Hz`);
      return { payload, frequency };
    };

    const lease = node.hold({
      pins,
      parks: (removed) => !removed,
      open: async (pin) => new Dimmer(pin, await shared.boards[options.backend].openPwm(pin)),
      onOpen(...dimmers) {
        dimmers.forEach((dimmer, index) => dimmer.configure({ ...options, initial: initial[index] ?? 0 }));
        show(dimmers);
        return undefined;
      },
    });

    context.onInput((message) => {
      const command = parsePwmCommand(mode, message.payload, message.frequency);
      return lease.use((...dimmers) => {
        applyToAll(dimmers, command);
        node.send(show(dimmers), message);
      });
    });
  },
});
