import type { IClientOptions } from 'mqtt';
import { invalidSetting } from '../../base/errors';
import { compileTopic } from '../model/topic';
import type { Connection } from './connection';

const KEPT = { qos: 1, retain: true } as const;

export function compileStatusTopic(template: string, gatewayId: string): string {
  try {
    return compileTopic(template, gatewayId)({});
  } catch {
    throw invalidSetting(
      'statusTopic',
      'must be a topic without + or #, and only {{gatewayId}} can stand in braces',
    );
  }
}

/** What the broker publishes for a gateway that vanishes without a goodbye. */
export function lastWill(topic: string): IClientOptions['will'] {
  return { topic, payload: Buffer.from('offline'), ...KEPT };
}

/** Not through the outbox, where it would wait behind the backlog and outlive its truth. */
export function publishStatus(
  connection: Connection,
  topic: string,
  status: 'online' | 'offline',
): Promise<void> {
  return connection.deliver({ topic, body: Buffer.from(status), options: KEPT });
}
