import { toEdgeError } from '../../src/base/errors';
import type { Uplink } from '../../src/cloud/uplink';
import { forwarding } from '../../src/health/forwarding';
import type { InputHandler, Message, NodeContext } from '../shared/context';
import { deviceIdOf } from './origin';

/** Notes what becomes of each device's messages, for its details and the gateway's health. */
export function followMessages(
  context: NodeContext,
  uplink: Uplink,
  uplinkId: string | undefined,
  send: (message: Message, deviceId: string | undefined) => Promise<void>,
): InputHandler {
  const { clock, node } = context;
  context.onClose(() => void forwarding.refusals.delete(node.id));
  context.onClose(
    uplink.delivered.listen(({ deviceId, topic }) => {
      if (deviceId !== undefined)
        forwarding.noteDelivery(deviceId, { at: clock.now(), topic, to: uplink.dialect.label });
    }),
  );
  return (message) => {
    const deviceId = deviceIdOf(message);
    try {
      const stored = send(message, deviceId);
      forwarding.refusals.delete(node.id);
      if (deviceId !== undefined) forwarding.noteMessage(deviceId, clock.now(), uplinkId);
      return stored;
    } catch (thrown) {
      const error = toEdgeError(thrown);
      forwarding.refusals.set(node.id, error);
      if (deviceId !== undefined) forwarding.noteMessage(deviceId, clock.now(), uplinkId, error);
      throw error;
    }
  };
}
