import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import type { Dialect } from '../dialect';
import type { Stored } from '../message';
import { parseBrokerAddress, type TlsOptions } from '../mqtt/broker-address';
import { parseConnectionString } from './connection-string';
import { sasToken } from './sas-token';

export interface AzureSettings {
  readonly connectionString?: string;
  readonly tls?: TlsOptions;
  readonly clock: Clock;
}

const API_VERSION = '2021-04-12';
const TOKEN_SECONDS = 3600;
const RENEW_AFTER_MS = 45 * 60_000;
// The hub's 256 KB also count the properties, which take less than this reserve.
const MAX_BODY_BYTES = 256 * 1024 - 256;

// Without these a hub cannot route on the body, and stores it as base64.
const CONTENT_PROPERTIES = {
  bytes: {},
  text: { '$.ct': 'text/plain', '$.ce': 'utf-8' },
  json: { '$.ct': 'application/json', '$.ce': 'utf-8' },
} as const;

function propertyBag({ id, content, time }: Stored): string {
  const created = new Date(time).toISOString();
  return Object.entries({ '$.mid': id, ...CONTENT_PROPERTIES[content], 'iothub-creation-time-utc': created })
    .map((pair) => pair.map(encodeURIComponent).join('='))
    .join('&');
}

const CURES = new Map([
  [
    'BROKER_CREDENTIALS',
    "refused the login. Check this computer's clock, the connection string, and that the device is enabled",
  ],
  [
    'BROKER_CLOSED',
    "closed the connection. If this goes on, check the hub's daily quota, and that nothing else uses this connection string",
  ],
]);

/** Telemetry to Azure IoT Hub, as one device or module. */
export function azureDialect({ connectionString, tls, clock }: AzureSettings): Dialect {
  const { hub, endpoint, deviceId, moduleId, key, policy } = parseConnectionString(connectionString);
  if (!key && !tls?.cert) {
    const message =
      "Invalid setting: x509=true needs the device's certificate and key. Add them under TLS in the uplink, and deploy.";
    throw new EdgeError('INVALID_SETTING', message, 'no client certificate');
  }
  const { label, options } = parseBrokerAddress(`mqtts://${endpoint}`, tls);
  const clientId = moduleId === undefined ? deviceId : `${deviceId}/${moduleId}`;
  const path = `devices/${deviceId}${moduleId === undefined ? '' : `/modules/${moduleId}`}`;

  return {
    label,
    maxInFlight: 16,
    longestPauseMs: 60_000,
    hasTopics: false,
    renewAfterMs: key && RENEW_AFTER_MS,
    connectOptions: () => ({
      ...options,
      clientId,
      username: `${hub}/${clientId}/?api-version=${API_VERSION}`,
      password:
        key && sasToken(`${hub}/${path}`, key, Math.floor(clock.now() / 1000) + TOKEN_SECONDS, policy),
      protocolVersion: 4,
      keepalive: 60,
    }),
    reword(error) {
      const cure = CURES.get(error.code);
      if (cure === undefined) return error;
      return new EdgeError(error.code, `The hub at ${label} ${cure}. Messages wait on disk.`, error.status);
    },
    check({ body }) {
      const bytes = Buffer.byteLength(body);
      if (bytes <= MAX_BODY_BYTES) return;
      const message = `The message has ${bytes} bytes, and IoT Hub takes ${MAX_BODY_BYTES}. Send less at a time.`;
      throw new EdgeError('MESSAGE_TOO_LARGE', message);
    },
    publication: (message) => ({
      topic: `${path}/messages/events/${propertyBag(message)}`,
      body: message.body,
      options: { qos: message.qos },
    }),
  };
}
