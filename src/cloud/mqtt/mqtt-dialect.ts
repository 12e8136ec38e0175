import { EdgeError } from '../../base/errors';
import type { Dialect } from '../model/dialect';
import { checkTopic } from '../model/topic';
import { parseBrokerAddress, type TlsOptions } from './broker-address';

export interface MqttSettings {
  readonly url?: string;
  readonly clientId: string;
  readonly username?: string;
  readonly password?: string;
  readonly tls?: TlsOptions;
  readonly protocolVersion: 4 | 5;
  readonly maxMessageKb: number;
}

const CONTENT_TYPES = { bytes: undefined, text: 'text/plain', json: 'application/json' } as const;

/** A general MQTT broker. */
export function mqttDialect(settings: MqttSettings): Dialect {
  const { clientId, protocolVersion, maxMessageKb } = settings;
  const { label, options } = parseBrokerAddress(settings.url, settings.tls);
  const username = settings.username ?? options.username;
  const password = settings.password ?? options.password;
  if ([username, password].some((text) => /^\$\{\w+\}$/.test(String(text)))) {
    const message =
      'Invalid setting: the username or password names an environment variable that is not set. Set it, and restart Node-RED.';
    throw new EdgeError('INVALID_SETTING', message, 'variable not set');
  }
  if (password !== undefined && username === undefined) {
    const message = 'Invalid setting: a password needs a username. Open the uplink, add one and deploy.';
    throw new EdgeError('INVALID_SETTING', message, 'invalid username');
  }
  return {
    label,
    maxInFlight: 512,
    longestPauseMs: 10_000,
    hasTopics: true,
    isAnyBroker: true,
    hasProperties: protocolVersion === 5,
    connectOptions: () => ({ ...options, clientId, username, password, protocolVersion, keepalive: 60 }),
    check({ topic, body }) {
      checkTopic(topic);
      const bytes = Buffer.byteLength(topic) + Buffer.byteLength(body);
      if (bytes <= maxMessageKb * 1024) return;
      const message =
        `The message has ${bytes} bytes, more than the uplink's limit of ${maxMessageKb} KB. ` +
        'Send less, or raise maxMessageKb if the broker takes more.';
      throw new EdgeError('MESSAGE_TOO_LARGE', message);
    },
    publication({ topic, body, qos, retain, content, id, notes }) {
      if (protocolVersion === 4) return { topic, body, options: { qos, retain } };
      const contentType = CONTENT_TYPES[content];
      // A literal that starts with a spread is slow, so the id is put first, and again in case a property took its place.
      const userProperties = { messageId: id, ...notes?.properties };
      userProperties.messageId = id;
      const properties = contentType ? { userProperties, contentType } : { userProperties };
      return { topic, body, options: { qos, retain, properties } };
    },
  };
}
