import { z } from 'zod';
import { faultySettings } from '../../src/base/errors';
import { parseAddress } from '../../src/ble/address';
import { addressFrom, MockDevice } from '../../src/ble/peripheral/mock-device';
import { runCommand } from '../../src/ble/peripheral/commands';
import { Reservations } from '../../src/ble/peripheral/reservations';
import { parseTable } from '../../src/ble/peripheral/table';
import { FieldFault } from '../../src/ble/peripheral/values';
import type { HostedPeripheral } from '../../src/ble/radio/hosted-peripheral';
import type { Radio } from '../../src/ble/radio/radio';
import { radioService } from '../radio/service';
import { withNote } from '../radio/status';
import type { NodeContext } from '../shared/context';
import { defineNode } from '../shared/define';
import { FaultLog } from '../shared/fault-log';
import { integerSetting, textSetting } from '../shared/settings';
import { failed, idle, waiting, working, type Status } from '../shared/status';

const settings = z.object({
  radio: textSetting().optional(),
  address: textSetting()
    .transform(parseAddress)
    .pipe(z.string({ error: 'must be a Bluetooth address, such as c0:ff:ee:00:00:01' }))
    .optional(),
  intervalMs: integerSetting(20, 10_000).default(500),
  localName: textSetting().optional(),
  manufacturerData: textSetting().optional(),
  serviceDataUuid: textSetting().optional(),
  serviceData: textSetting().optional(),
  services: z.unknown().optional(),
});

function deviceOf(parsed: z.infer<typeof settings>, address: string): MockDevice {
  const { intervalMs, services } = parsed;
  try {
    return new MockDevice({ address, intervalMs, advert: parsed, services: parseTable(services) });
  } catch (error) {
    if (!(error instanceof FieldFault)) throw error;
    throw faultySettings(error.message, error.field.toLowerCase());
  }
}

function statusOf(peripheral: HostedPeripheral, device: MockDevice, radio: Radio): Status {
  const { state, keepsPublicAddress, keepsRandomAddress = true } = peripheral;
  if (state.kind === 'fault') return failed(state.error);
  if (state.kind === 'off') return idle('off the air');
  if (state.kind === 'starting') return waiting('starting');
  const { address, addressType } = device.advert();
  const keepsAddress = addressType === 'random' ? keepsRandomAddress : keepsPublicAddress;
  const whenFree = `advertising as ${keepsAddress ? address : 'the adapter'}`;
  return withNote(radio, working(device.isConnected ? 'connected' : whenFree));
}

function logFaults(context: NodeContext, peripheral: HostedPeripheral): void {
  const log = new FaultLog(context, 'The device is on the air again.');
  peripheral.stateChanged.listen((state) => {
    if (state.kind === 'fault') log.failed(state.error);
    else if (state.kind === 'on') log.works();
  });
}

export default defineNode('edge-ble-peripheral', {
  settings,
  setUp: () => new Reservations(),
  start(context, parsed, reservations) {
    const { clock, node } = context;
    const radio = context.use(radioService, parsed.radio);
    const address = parsed.address ?? addressFrom(node.id);
    const device = deviceOf(parsed, address);
    const peripheral = radio.hostPeripheral(device);
    context.onClose(reservations.reserve(peripheral, parsed.radio ?? '', address));

    const showStatus = (): void => context.status(statusOf(peripheral, device, radio));
    peripheral.stateChanged.listen(showStatus);
    device.linkChanged.listen(showStatus);
    device.refused.listen((error) => context.report(error));
    const stopSending = device.accessed.listen(({ characteristic: { name, uuid, serviceUuid }, ...access }) =>
      context.send({
        ...access,
        topic: name ?? uuid,
        service: serviceUuid,
        characteristic: uuid,
        timestamp: clock.now(),
      }),
    );
    logFaults(context, peripheral);

    context.onInput((message) => runCommand(message, device, peripheral));
    context.onClose(() => {
      stopSending();
      // A late `start` would make it advertise again.
      context.onInput(() => undefined);
      return peripheral.stop();
    });
    peripheral.start();
  },
});
