import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { systemClock } from '../../../src/base/clock';
import { mqttDialect } from '../../../src/cloud/mqtt/mqtt-dialect';
import { Outbox } from '../../../src/cloud/outbox/outbox';
import { Uplink } from '../../../src/cloud/uplink';
import { scratchFolder } from '../scratch';

export const outgoing = (body, more = {}) =>
  ({ topic: 't', body, content: 'text', qos: 1, retain: false, time: 0, ...more }) as const;

/** The folder of an outbox in which `messages` wait. */
export async function backlogOf(messages: any[], folder = join(scratchFolder(), 'outbox.test')) {
  const outbox = new Outbox({ folder, maxBytes: 2 ** 30, clock: systemClock });
  await Promise.all([...messages.map((message) => outbox.add(message)), outbox.close()]);
  return folder;
}

/** An uplink with the node's defaults, for the running test. */
export function startUplink(
  url: string,
  { protocolVersion = 4, clientId = 'test', tls, ...options }: any = {},
) {
  const uplink = new Uplink({
    dialect: mqttDialect({ url, clientId, protocolVersion, tls, maxMessageKb: 1024 }),
    folder: options.folder ?? join(scratchFolder(), 'outbox.test'),
    ...{ gatewayId: 'g', maxBytes: 100 * 2 ** 20, catchUpPerSecond: 200, clock: systemClock, ...options },
  });
  onTestFinished(() => uplink.close());
  const rejected: string[] = [];
  uplink.rejected.listen(({ message }) => rejected.push(String(message.body)));
  const sendAll = (bodies, more = {}) => Promise.all(bodies.map((body) => uplink.send(outgoing(body, more))));
  return { uplink, rejected, sendAll };
}
