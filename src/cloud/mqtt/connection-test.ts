import { randomBytes } from 'node:crypto';
import type { Clock } from '../../base/clock';
import { Connection } from './connection';
import { mqttDialect, type MqttSettings } from './mqtt-dialect';

const ACK_DEADLINE_MS = 10_000;

/**
 * Connects to a broker, logs in and leaves. Resolves with the broker's name, or rejects with the cause and cure.
 * It has a client id of its own, so that the broker does not throw out a running uplink or drop its session.
 */
export async function testConnection(
  settings: Omit<MqttSettings, 'clientId' | 'maxMessageKb'>,
  clock: Clock,
): Promise<string> {
  const dialect = mqttDialect({
    ...settings,
    clientId: `edgetest${randomBytes(6).toString('hex')}`,
    maxMessageKb: 1,
  });
  const connection = await Connection.open(
    { dialect, clock, ackDeadlineMs: ACK_DEADLINE_MS },
    new AbortController().signal,
  );
  if (!(await connection.accepted)) throw await connection.ended;
  await connection.close();
  return dialect.label;
}
