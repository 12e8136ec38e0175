import { z } from 'zod';
import { toEdgeError } from '../../src/base/errors';
import { levelFor, LONGEST_PULSE_MS, parseCommand, stateIn } from '../../src/pins/gpio/command';
import { Output } from '../../src/pins/gpio/output';
import type { Lease } from '../../src/pins/lease';
import type { Message } from '../shared/context';
import { defineNode } from '../shared/define';
import { pinFrom, PinNode, placeSettings } from '../shared/pin-node';
import { sharedPins } from '../shared/pins';
import { booleanSetting, choiceSetting, numberSetting } from '../shared/settings';

/** A level in the settings may be spelt in any way that a payload may. */
const spelt = (value: unknown): unknown => stateIn(value) ?? value;

const settings = placeSettings.extend({
  activeLow: booleanSetting().default(false),
  initial: z.preprocess(spelt, choiceSetting('off', 'on', 'low', 'high')).default('off'),
  onClose: z.preprocess(spelt, choiceSetting('off', 'on', 'low', 'high', 'keep')).default('off'),
  pulseMs: numberSetting(0, LONGEST_PULSE_MS).default(0),
});

export default defineNode('edge-gpio-out', {
  settings,
  setUp: sharedPins,
  start(context, options, shared) {
    const pin = pinFrom(options.pin, options.chip);
    const node = new PinNode(context, shared, options.backend);
    const show = ({ value }: Output): void => node.show(value === 1 ? 'on' : 'off');
    const announce = (output: Output, event: string, cause?: Message): void => {
      show(output);
      node.send({ payload: output.value, event, pin: pin.line }, cause);
    };

    const lease: Lease<Output> = node.hold({
      pins: [pin],
      parks: (removed) => !removed,
      async open() {
        const initial = levelFor(options.initial, options.activeLow);
        return new Output(
          await shared.boards[options.backend].openOutput(pin, initial),
          context.clock,
          options,
        );
      },
      onOpen(output) {
        output.configure(options);
        show(output);
        return output.pulseEnded.listen(({ error }) => {
          if (error) lease.fail(toEdgeError(error));
          else announce(output, 'pulseEnd');
        });
      },
    });

    context.onInput((message) => {
      const command = parseCommand(message.payload, message.pulseMs);
      return lease.use((output) => {
        output.apply(command);
        announce(output, 'set', message);
      });
    });
  },
});
