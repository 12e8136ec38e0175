import { opposite, type InputLine, type Level } from '../../src/pins/model/board';
import { inverted, levelFor, parseCommand } from '../../src/pins/gpio/command';
import { edgesLost, InputEvents, type InputEvent } from '../../src/pins/gpio/input';
import type { Lease } from '../../src/pins/lease';
import type { Message } from '../shared/context';
import { defineNode } from '../shared/define';
import { identity, pinFrom, PinNode, placeSettings } from '../shared/pin-node';
import { sharedPins } from '../shared/pins';
import { booleanSetting, choiceSetting, numberSetting } from '../shared/settings';

const settings = placeSettings.extend({
  edge: choiceSetting('both', 'rising', 'falling').default('both'),
  pull: choiceSetting('keep', 'up', 'down', 'none').default('keep'),
  debounceMs: numberSetting(0, 60_000).default(10),
  activeLow: booleanSetting().default(false),
  readAtStart: booleanSetting().default(false),
});

export default defineNode('edge-gpio-in', {
  settings,
  setUp: sharedPins,
  start(context, { name, backend, chip, pin: line, edge, pull, debounceMs, activeLow, readAtStart }, shared) {
    const pin = pinFrom(line, chip);
    const node = new PinNode(context, shared, backend);
    const events = new InputEvents(context.clock, { edge, activeLow });
    const id = chip === undefined ? `gpio${pin.line}` : `${chip}-${pin.line}`;
    const show = (level: Level): void => node.show(inverted(level, activeLow) === 1 ? 'on' : 'off');
    const send = (event: InputEvent | undefined, cause?: Message): void => {
      if (event) node.send({ ...event, ...identity(id, name), pin: pin.line }, cause);
    };

    const lease: Lease<InputLine> = node.hold({
      pins: [pin],
      parks: () => false,
      open: () =>
        shared.boards[backend].openInput(pin, {
          pull,
          debounceMs,
          onEdge(level, at) {
            show(level);
            send(events.edge(level, at));
          },
          onLost(count) {
            events.interrupt();
            context.report(edgesLost(pin, count), { pin: pin.line, lost: count });
          },
          onFault: (error) => lease.fail(error),
        }),
      onOpen(input) {
        const level = input.read();
        show(level);
        if (readAtStart) send(events.reading(level));
        return () => events.interrupt();
      },
    });

    context.onInput((message) =>
      lease.use((input) => {
        if (node.isSimulation(message)) {
          const { state, pulseMs } = parseCommand(message.payload, message.pulseMs);
          const board = shared.boards.simulated;
          const level = state === 'toggle' ? opposite(board.inspect(pin).level) : levelFor(state, activeLow);
          board.drive(pin, level, pulseMs);
        } else send(events.reading(input.read()), message);
      }),
    );
  },
});
