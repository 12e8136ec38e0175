import { isDeepStrictEqual } from 'node:util';
import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import type { Batching, Dialect } from '../model/dialect';
import { sizeOfProperties } from '../model/properties';
import { parseConnectionString, type HubIdentity } from './connection-string';
import { azureAddress, type Transport } from './endpoint';
import { Enrolment, type EnrolmentSettings } from './enrolment';
import { checkProperties, encodeBag } from './property-bag';
import { sasToken, tokenExpiry } from './sas-token';
import { diagnoseDisconnect } from './disconnect-causes';

export interface AzureSettings extends Transport {
  readonly connectionString?: string;
  /** In place of a connection string. */
  readonly enrolment?: EnrolmentSettings;
  /** How long a message waits for others to share its batch. Without it, or at 0, there are no batches. */
  readonly batchSeconds?: number;
  readonly clock: Clock;
}

const API_VERSION = '2021-04-12';
const RENEW_AFTER_MS = 45 * 60_000;
// The hub's 256 KB also count the properties that we add, which take less than this reserve.
const MAX_BYTES = 256 * 1024 - 256;
// An enrolment that is disabled or has no hub needs a person, and registrations are billed.
const ENROL_AGAIN_MS = 5 * 60_000;
const SIGNS_OF_A_MOVE = new Set(['BROKER_CREDENTIALS', 'BROKER_NOT_FOUND']);

function pathOf(identity: HubIdentity | undefined): string {
  const module = identity?.moduleId === undefined ? '' : `/modules/${identity.moduleId}`;
  return `devices/${identity?.deviceId ?? ''}${module}`;
}

function batching(seconds: number): Batching {
  return {
    waitMs: seconds * 1000,
    maxBodyBytes: ({ notes }) => MAX_BYTES - sizeOfProperties(notes?.properties),
    // A batch has one set of properties, by which the hub routes all of it.
    joins: ({ notes: first }, { notes: next }) =>
      first?.simulated === next?.simulated && isDeepStrictEqual(first?.properties, next?.properties),
  };
}

function requireCertificate({ tls }: Transport): void {
  if (tls?.cert) return;
  const message =
    "Invalid setting: X.509 needs the device's certificate and key. Add them under TLS in the uplink, and deploy.";
  throw new EdgeError('INVALID_SETTING', message, 'no client certificate');
}

/** Azure IoT Hub, as one device or module. */
export function azureDialect(settings: AzureSettings): Dialect {
  const { clock, batchSeconds } = settings;
  if (settings.enrolment?.method === 'x509') requireCertificate(settings);
  const source = settings.enrolment
    ? new Enrolment(settings.enrolment, settings, clock)
    : parseConnectionString(settings.connectionString);
  if (!source.key) requireCertificate(settings);
  // An enrolled device has none until it first connects, and nothing is sent before that.
  let identity = source instanceof Enrolment ? undefined : source;
  let label = source instanceof Enrolment ? source.label : azureAddress(source.endpoint, settings).label;

  return {
    get label() {
      return label;
    },
    maxInFlight: 16,
    longestPauseMs: 60_000,
    hasTopics: false,
    hasProperties: true,
    renewAfterMs: source.key && RENEW_AFTER_MS,
    batch: batchSeconds ? batching(batchSeconds) : undefined,
    hubInbox: () => `${pathOf(identity)}/${identity?.moduleId ? 'inputs' : 'messages/devicebound'}/#`,
    async connectOptions(signal = new AbortController().signal) {
      identity = source instanceof Enrolment ? await source.identity(signal) : source;
      const { hub, endpoint, deviceId, moduleId, key, policy } = identity;
      const address = azureAddress(endpoint, settings);
      const clientId = moduleId === undefined ? deviceId : `${deviceId}/${moduleId}`;
      label = address.label;
      return {
        ...address.options,
        clientId,
        clean: false,
        username: `${hub}/${clientId}/?api-version=${API_VERSION}`,
        password: key && sasToken(`${hub}/${pathOf(identity)}`, key, tokenExpiry(clock), policy),
      };
    },
    diagnose(error, hangUps) {
      if (source instanceof Enrolment && SIGNS_OF_A_MOVE.has(error.code)) source.markStale();
      if (error.code === 'PROVISIONING_FAILED') return { error, pauseMs: ENROL_AGAIN_MS };
      return identity ? diagnoseDisconnect(error, hangUps, label, clock.now()) : { error };
    },
    check({ body, notes }) {
      checkProperties(notes?.properties);
      const bytes = Buffer.byteLength(body) + sizeOfProperties(notes?.properties);
      if (bytes <= MAX_BYTES) return;
      const message = `The message has ${bytes} bytes, and IoT Hub takes ${MAX_BYTES}. Send less at a time.`;
      throw new EdgeError('MESSAGE_TOO_LARGE', message);
    },
    publication: (message) => ({
      topic: `${pathOf(identity)}/messages/events/${encodeBag(message)}`,
      body: message.body,
      options: { qos: message.qos },
    }),
  };
}
