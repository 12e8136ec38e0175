// Turns what the network and MQTT.js report into causes and cures. Their own texts are not passed on, since one
// may quote the address with its secrets.
import { codeOf, EdgeError, messageOf } from '../../base/errors';
import { quote } from '../../base/text';
import { Refusal } from '../model/refusal';
import { MAX_INCOMING_BYTES } from './inbound-filter';

const FAULTS = {
  BROKER_CREDENTIALS: ['login refused', 'refused the login', 'Check the username and password in the uplink'],
  BROKER_CLIENT_ID: ['client id refused', 'refused the client id', 'Set another one in the uplink'],
  BROKER_PROTOCOL: [
    'wrong protocol',
    'does not speak this protocol',
    "Check the uplink's scheme, port, path and MQTT version",
  ],
  BROKER_BUSY: ['broker busy', 'is unavailable or over a quota', "See the broker's log"],
  BROKER_NOT_FOUND: ['name not found', 'was not found by name', "Check the uplink's address and the network"],
  BROKER_UNREACHABLE: [
    'broker unreachable',
    'cannot be reached',
    "Check that it runs, the network, and the uplink's address and port",
  ],
  BROKER_CERTIFICATE: [
    'certificate not trusted',
    'has a certificate that is not trusted',
    "Check this computer's clock and the host name, or give the broker's CA in the uplink's TLS settings",
  ],
  BROKER_TLS: [
    'TLS failed',
    'could not be reached over TLS',
    "Check that this port uses TLS, and the client certificate, key and passphrase in the uplink's TLS settings",
  ],
  BROKER_WILL: [
    'status refused',
    'takes no retained last will on this topic',
    "Change or clear the uplink's status topic",
  ],
  BROKER_QOS: ['QoS refused', 'takes only QoS 0', 'The uplink goes on with that'],
  BROKER_PROXY: [
    'proxy refused',
    'was refused by the proxy',
    "Check the login in https_proxy in Node-RED's environment",
  ],
  BROKER_SILENT: ['no answer', 'does not answer', 'Check the network and the broker'],
  BROKER_CLOSED: [
    'connection lost',
    'closed the connection',
    "If this goes on, see the broker's log, and check the scheme, the port, that the broker allows each topic (the status topic too), and that no other client has this client id",
  ],
} as const;

export type FaultCode = keyof typeof FAULTS;

/** MQTT 3.1.1's return codes, then MQTT 5's reason codes. */
const BY_REASON: readonly [FaultCode, number[]][] = [
  ['BROKER_PROTOCOL', [1, 0x81, 0x82, 0x84]],
  ['BROKER_WILL', [0x90, 0x9a]],
  ['BROKER_QOS', [0x9b]],
  ['BROKER_CLIENT_ID', [2, 0x85]],
  ['BROKER_BUSY', [3, 0x88, 0x89, 0x96, 0x97, 0x9f]],
  ['BROKER_CREDENTIALS', [4, 5, 0x86, 0x87, 0x8a, 0x8c]],
];

const BY_SYSTEM_CODE: readonly [FaultCode, RegExp][] = [
  ['BROKER_NOT_FOUND', /^(ENOTFOUND|EAI_)/],
  ['BROKER_UNREACHABLE', /^(ECONNREFUSED|EHOST|ENET|EADDRNOTAVAIL)/],
  ['BROKER_SILENT', /^ETIMEDOUT/],
  ['BROKER_TLS', /^(ERR_O?SSL|EPROTO)/],
  ['BROKER_CERTIFICATE', /CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)/],
  ['BROKER_PROTOCOL', /^(HPE_|WS_ERR)/],
];

export function brokerFault(code: FaultCode, label: string, detail?: string): EdgeError {
  const [status, cause, cure] = FAULTS[code];
  const message = `The broker at ${label} ${cause}${detail ? ` (${detail})` : ''}. ${cure}. Messages wait on disk.`;
  return new EdgeError(code, message, status);
}

/** The code in a refusal from the broker. */
function reasonOf(error: unknown): number | undefined {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  return typeof code === 'number' ? code : undefined;
}

export function explainReason(reason: number, label: string): EdgeError {
  const code = BY_REASON.find(([, reasons]) => reasons.includes(reason))?.[0];
  return brokerFault(code ?? 'BROKER_CLOSED', label, `MQTT code ${reason}`);
}

export function explainFault(error: unknown, label: string): EdgeError {
  if (error instanceof EdgeError) return error;
  const reason = reasonOf(error);
  if (reason !== undefined) return explainReason(reason, label);
  const system = codeOf(error);
  if (system !== undefined) {
    const code = BY_SYSTEM_CODE.find(([, pattern]) => pattern.test(system))?.[0];
    return brokerFault(code ?? 'BROKER_CLOSED', label, system);
  }
  const text = messageOf(error);
  const http = /^Unexpected server response: (\d+)$/.exec(text)?.[1];
  if (http === '407') return brokerFault('BROKER_PROXY', label, 'HTTP 407');
  if (http)
    return brokerFault(
      /^40[13]$/.test(http) ? 'BROKER_CREDENTIALS' : 'BROKER_PROTOCOL',
      label,
      `HTTP ${http}`,
    );
  return brokerFault(/timeout/i.test(text) ? 'BROKER_SILENT' : 'BROKER_CLOSED', label);
}

/** The error for a subscription that was refused, or nothing if it failed with its connection. */
export function explainSubscription(error: Error, filter: string, label: string): EdgeError | undefined {
  if (!/^(Subscribe error|Invalid topic)/.test(error.message)) return undefined;
  const message =
    `The broker at ${label} refused the subscription to ${quote(filter)}. ` +
    "Check the topic and the broker's access rules.";
  return new EdgeError('SUBSCRIPTION_REFUSED', message);
}

export function skippedError(bytes: number, label: string): EdgeError {
  const message =
    `The broker at ${label} sent a message of ${bytes} bytes, which was skipped: the limit is ` +
    `${MAX_INCOMING_BYTES / 2 ** 20} MB. Send less at a time, and remove it from the broker if it is retained.`;
  return new EdgeError('INCOMING_TOO_LARGE', message);
}

/** Explains the code with which an MQTT 5 broker hangs up. Some mean a will when they refuse a login, but a message here. */
export function explainHangUp(reason: number, label: string): EdgeError {
  const mayBeMessage = [0x81, 0x82, 0x87, 0x90, 0x9a].includes(reason);
  return mayBeMessage
    ? brokerFault('BROKER_CLOSED', label, `MQTT code ${reason}`)
    : explainReason(reason, label);
}

/** A packet id in use, a busy server, too high a rate and a spent quota say nothing against the message. */
const QUOTA_REASONS = [0x89, 0x91, 0x96, 0x97];

/** Why a publication failed, or nothing if it failed with its connection. */
export function explainRefusal(error: Error, label: string): Refusal | undefined {
  const reason = reasonOf(error);
  const text = error.message.replace(/^Publish \w+: /, '');
  if (reason !== undefined)
    return new Refusal(QUOTA_REASONS.includes(reason) ? 'quota' : 'refused', text, label);
  // MQTT.js itself refuses what goes beyond the limits that the broker has announced.
  return error.message.startsWith('Publish refused') ? new Refusal('final', text, label) : undefined;
}

export function noRetainError(label: string): EdgeError {
  const message = `The broker at ${label} retains no messages, so they are sent without that. Turn Retain off in cloud out, or on in the broker.`;
  return new EdgeError('RETAIN_UNAVAILABLE', message);
}
