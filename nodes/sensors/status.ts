import type { Stop } from '../../src/base/clock';
import { bluetooth } from '../../src/ble/gatt/protocol';
import type { Radio } from '../../src/ble/radio/radio';
import type { DeviceRecord } from '../../src/devices/model/device';
import type { Registry } from '../../src/devices/registry';
import { radioStatus } from '../radio/status';
import type { NodeContext } from '../shared/context';
import { failed, waiting, working, type Status } from '../shared/status';
import type { Selection } from './selection';

// In a crowd the list changes with every advert.
const DELAY_MS = 200;

function whileListening(registry: Registry, selection: Selection, ids: ReadonlySet<string>): Status {
  const { pending } = registry.counts;
  if (ids.size === 0) {
    if (!selection.isAll) return waiting('no chosen device is approved');
    return waiting(pending > 0 ? `${pending} waiting for approval` : 'listening, no device yet');
  }
  let [online, troubled] = [0, 0];
  for (const id of ids) {
    if (registry.availability.isOnline(id)) online += 1;
    if (registry.get(id)?.problem) troubled += 1;
  }
  const text = `${online} of ${ids.size} online`;
  if (troubled > 0) return waiting(`${text}, ${troubled} with a problem`);
  return online === ids.size ? working(text) : waiting(text);
}

/** Green only while every device that the node is for is heard, and can be read. */
export function showStatus(
  context: NodeContext,
  radio: Radio,
  registry: Registry,
  selection: Selection,
): void {
  const ids = new Set<string>();
  const isExpected = (record: DeviceRecord): boolean =>
    record.status === 'approved' &&
    record.protocol === bluetooth.name &&
    selection.has(record) &&
    (!record.simulated || radio.capabilities.simulated === true);
  const note = (id: string, record: DeviceRecord | undefined): void => {
    if (record && isExpected(record)) ids.add(id);
    else ids.delete(id);
  };
  let cancel: Stop | undefined;
  const show = (): void => {
    cancel = undefined;
    const { state } = registry;
    if (state.state === 'failed') context.status(failed(state.error));
    else if (state.state === 'opening') context.status(waiting('opening device list'));
    else context.status(radioStatus(radio, whileListening(registry, selection, ids)));
  };
  const showSoon = (): void => void (cancel ??= context.clock.after(DELAY_MS, show));

  for (const record of registry.all()) note(record.id, record);
  context.onClose(() => cancel?.());
  context.onClose(registry.changed.listen(({ id }) => note(id, registry.get(id))));
  for (const signal of [
    registry.changed,
    registry.stateChanged,
    registry.availability.changed,
    radio.stateChanged,
  ])
    context.onClose(signal.listen(showSoon));
  show();
}
