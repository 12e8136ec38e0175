import { EdgeError } from '../../base/errors';

export interface HubIdentity {
  readonly hub: string;
  /** Where the socket goes: the hub, or an IoT Edge gateway in front of it. */
  readonly endpoint: string;
  readonly deviceId: string;
  readonly moduleId?: string;
  /** Absent where a client certificate signs in. */
  readonly key?: Buffer;
  readonly policy?: string;
}

export const HOST = /^[a-z0-9]([a-z0-9.-]*[a-z0-9])?(:\d{1,5})?$/i;
// The id goes into topics as it is, where a hub would hang up on a wildcard or an added level.
export const ID = /^[\w\-.%*?!(),:=@$']{1,128}$/;

function invalid(fault: string): EdgeError {
  const message =
    `Invalid setting: the connection string ${fault}. In the Azure portal, open the device, ` +
    'copy its primary connection string into the uplink, and deploy.';
  return new EdgeError('INVALID_SETTING', message, 'invalid connection string');
}

/** `undefined` unless the text is whole base64. */
export function decodeKey(encoded: string): Buffer | undefined {
  const key = Buffer.from(encoded, 'base64');
  return key.length > 0 && key.toString('base64') === encoded ? key : undefined;
}

/** No error repeats any part of the string. */
export function parseConnectionString(text: string | undefined): HubIdentity {
  const given = text?.trim().replace(/^["']|["']$/g, '');
  if (!given) throw invalid('is missing');
  if (/^\$\{\w+\}$/.test(given)) throw invalid('names an environment variable that is not set');
  const parts = new Map(
    given.split(';').map((part) => {
      const [name = '', ...value] = part.split('=');
      return [name.trim().toLowerCase(), value.join('=').trim()];
    }),
  );

  const hub = parts.get('hostname') ?? '';
  const endpoint = parts.get('gatewayhostname') ?? hub;
  if (!HOST.test(hub) || !HOST.test(endpoint)) throw invalid('has no usable HostName');
  const deviceId = parts.get('deviceid');
  if (deviceId === undefined) throw invalid("has no DeviceId, so it may be the hub's and not a device's");
  const moduleId = parts.get('moduleid');
  if (!ID.test(deviceId) || !ID.test(moduleId ?? deviceId)) throw invalid('has an id that MQTT cannot carry');
  if (parts.get('x509')?.toLowerCase() === 'true') return { hub, endpoint, deviceId, moduleId };

  const key = decodeKey(parts.get('sharedaccesskey') ?? '');
  if (!key) throw invalid('has no whole SharedAccessKey');
  return { hub, endpoint, deviceId, moduleId, key, policy: parts.get('sharedaccesskeyname') };
}
