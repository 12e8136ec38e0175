import type { ConnectionOptions } from 'node:tls';
import type { IClientOptions } from 'mqtt';
import { EdgeError } from '../../base/errors';

export type TlsOptions = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'passphrase' | 'servername' | 'ALPNProtocols' | 'rejectUnauthorized'
>;

export interface BrokerAddress {
  /** Scheme, host and port alone: a user, path or query may hold a secret. */
  readonly label: string;
  readonly options: IClientOptions;
}

const PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 } as const;
const SCHEMES = new Map<string, keyof typeof PORTS>([
  ['mqtt:', 'mqtt'],
  ['tcp:', 'mqtt'],
  ['mqtts:', 'mqtts'],
  ['ssl:', 'mqtts'],
  ['tls:', 'mqtts'],
  ['ws:', 'ws'],
  ['wss:', 'wss'],
]);

function invalid(fault: string): EdgeError {
  const message = `Invalid setting: url ${fault}. Open the uplink, enter an address such as mqtt://broker.local:1883 and deploy.`;
  return new EdgeError('INVALID_SETTING', message, 'invalid url');
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

/** With `tls`, the connection is encrypted whatever the scheme says. No error repeats the address. */
export function parseBrokerAddress(text: string | undefined, tls?: TlsOptions): BrokerAddress {
  const given = text?.trim();
  if (!given) throw invalid('is missing');
  if (/^\$\{\w+\}$/.test(given)) throw invalid('names an environment variable that is not set');
  const whole = given.includes('://') ? given : `mqtt://${given}`;
  if (!URL.canParse(whole)) throw invalid('is not an address');
  const url = new URL(whole);
  const scheme = SCHEMES.get(url.protocol);
  if (!scheme) throw invalid('must start with mqtt://, mqtts://, ws:// or wss://');
  if (!url.hostname || url.port === '0') throw invalid('has no usable host and port');
  // An unescaped / ? or # in a password would make the user name the host.
  if (`${url.pathname}${url.search}${url.hash}`.includes('@')) {
    throw invalid('has an @ after the host; a user name and password belong in their own fields');
  }

  const isWebSocket = scheme === 'ws' || scheme === 'wss';
  const protocol = tls ? (isWebSocket ? 'wss' : 'mqtts') : scheme;
  const port = Number(url.port || PORTS[protocol]);
  const transport = isWebSocket
    ? { hostname: url.hostname, path: url.pathname + url.search, wsOptions: { ...tls } }
    : { hostname: url.hostname.replace(/^\[|\]$/g, ''), ...tls };
  const login = { username: decoded(url.username), password: decoded(url.password) };
  return {
    label: `${protocol}://${url.hostname}:${port}`,
    options: { protocol, port, ...login, ...transport } as IClientOptions,
  };
}
