import type { NodeAPI } from 'node-red';
import { z } from 'zod';
import { EdgeError, invalidSetting } from '../../src/base/errors';
import { quote } from '../../src/base/text';
import { isObject } from '../../src/base/values';
import { Gate } from '../../src/devices/gate';
import { registryService } from '../approvals/service';
import { showRegistryStatus } from '../approvals/status';
import type { Message } from '../shared/context';
import { defineNode } from '../shared/define';
import { textSetting } from '../shared/settings';

const settings = z.object({
  approvals: textSetting().optional(),
  idProperty: textSetting().default('device.id'),
});

/** Parses the path once, where Node-RED's own reader would parse it for every message. */
function idReader(red: NodeAPI, property: string): (message: Message) => unknown {
  let path: unknown[];
  try {
    path = red.util.normalisePropertyExpression(property.replace(/^msg\./, ''));
  } catch {
    path = [];
  }
  if (path.length === 0 || path.some((step) => Array.isArray(step)))
    throw invalidSetting('idProperty', 'must be a property such as device.id');
  return (message) => {
    let value: unknown = message;
    for (const step of path)
      value = isObject(value) || Array.isArray(value) ? (value as Message)[step as string] : undefined;
    if (value !== undefined && value !== null) return value;
    const text = `The message has no device id in ${quote(property)}. Set it before the gate, or change the gate's id property.`;
    throw new EdgeError('NO_DEVICE_ID', text);
  };
}

export default defineNode('edge-gate', {
  settings,
  start(context, { approvals, idProperty }) {
    const registry = context.use(registryService, approvals);
    const readId = idReader(context.red, idProperty);
    const gate = new Gate(registry, (message, status) =>
      context.send(message, status === 'approved' ? 1 : 2),
    );
    // Once is enough: the cure is the same for every device, and the list shows which they are.
    const stopWarning = gate.keyNotUsed.listen((id) => {
      stopWarning();
      context.warn(
        `${quote(id)} has a key, but its advert was decoded without it, so its readings are held back. ` +
          "Open the ble scan or ble decode node before this gate, choose the gate's device list, and deploy.",
      );
    });
    context.onInput((message) => gate.receive(message, readId(message)));
    showRegistryStatus(context, registry);
  },
});
