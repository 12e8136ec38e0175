import { toEdgeError } from '../../src/base/errors';
import { parseClimate } from '../../src/pins/dht/reading';
import { DhtSensor, type Measurement } from '../../src/pins/dht/sensor';
import type { Lease } from '../../src/pins/lease';
import type { Message } from '../shared/context';
import { defineNode } from '../shared/define';
import { identity, pinFrom, PinNode, placeSettings } from '../shared/pin-node';
import { sharedPins } from '../shared/pins';
import { numberSetting, textSetting } from '../shared/settings';

const settings = placeSettings.extend({
  intervalSeconds: numberSetting(0, 86_400)
    .refine((seconds) => seconds === 0 || seconds >= 2, 'must be 0, or 2 or more')
    .default(3),
  deviceId: textSetting().optional(),
});

export default defineNode('edge-dht', {
  settings,
  setUp: sharedPins,
  start(context, { name, backend, chip, pin: line, intervalSeconds, deviceId }, shared) {
    const { clock } = context;
    // A sensor that is named needs no pin.
    const pin = pinFrom(chip === undefined ? line : 0, chip);
    const id = deviceId ?? chip ?? `dht-${pin.line}`;
    const node = new PinNode(context, shared, backend);
    let closed = false;
    let polling = false;
    let lastFault: string | undefined;

    const send = ({ reading, timestamp }: Measurement, cause?: Message): void => {
      if (closed) return;
      lastFault = undefined;
      node.show(`${reading.temperature} °C, ${reading.humidity} %`);
      node.send({ payload: { ...reading }, timestamp, ...identity(id, name) }, cause);
    };

    // A sensor that stays unplugged for months is reported once, and not every few seconds.
    const fail = (thrown: unknown): void => {
      const error = toEdgeError(thrown);
      if (closed) return;
      node.showFault(error);
      if (error.code !== lastFault) context.report(error, identity(id, name));
      lastFault = error.code;
    };

    const poll = (): void => {
      if (polling) return;
      polling = true;
      void lease
        .use((sensor) => sensor.measure())
        .then(send, fail)
        .finally(() => (polling = false));
    };

    const lease: Lease<DhtSensor> = node.hold<DhtSensor>({
      pins: [pin],
      parks: () => true,
      open: async () => new DhtSensor(pin, await shared.boards[backend].openDht(pin), clock),
      onOpen() {
        node.show('ready');
        if (intervalSeconds === 0) return undefined;
        poll();
        return clock.every(intervalSeconds * 1000, poll);
      },
    });
    context.onClose(() => void (closed = true));

    context.onInput(async (message) => {
      if (node.isSimulation(message)) shared.boards.simulated.setClimate(pin, parseClimate(message.payload));
      else send(await lease.use((sensor) => sensor.measure()), message);
    });
  },
});
