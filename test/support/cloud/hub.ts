// A stand-in for Azure IoT Hub on loopback, for one device. It hangs up on what the hub's documentation forbids.
import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { makeCertificate, serveMqtt, tokenFault, type Peer } from './azure-service';

const HUB = 'hub.invalid';
const [METHODS, ANSWERS] = ['$iothub/methods/POST/#', '$iothub/twin/res/#'];
const DESIRED = '$iothub/twin/PATCH/properties/desired/#';

const pathOf = ({ login }: Peer) => `devices/${login.clientId.replace('/', '/modules/')}`;
const inboxOf = (peer: Peer) =>
  `${pathOf(peer)}/${peer.login.clientId.includes('/') ? 'inputs' : 'messages/devicebound'}/#`;
const isMap = (value: any) => value?.constructor === Object;

function merge(base: any, patch: any) {
  const merged = { ...(isMap(base) && base) };
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) delete merged[name];
    else merged[name] = isMap(value) ? merge(merged[name], value) : value;
  }
  return merged;
}

const hasBadName = (value: any) =>
  isMap(value) && Object.entries(value).some(([name, member]) => /[.$ ]/.test(name) || hasBadName(member));

export async function startHub({
  key = randomBytes(32).toString('base64'),
  certificate = makeCertificate(),
  webSockets = false,
  now = Date.now,
} = {}) {
  const logins: Peer['login'][] = [];
  const messages: { topic: string; text: string; qos: number }[] = [];
  const violations: string[] = [];
  const twin: { desired: any; reported: any } = { desired: { $version: 1 }, reported: { $version: 1 } };
  /** Cloud-to-device messages that the device has not acknowledged. */
  const waiting = new Map<number, { body: string | Buffer; bag: string; sentTo?: Peer }>();
  const calls = new Map<string, (reply: { status: number; payload: any }) => void>();
  /** `twinStatuses` are the answers to the next requests to the twin. */
  const faults = { isQuotaSpent: false, isDisabled: false, twinStatuses: [] as number[] };
  let device: Peer | undefined;
  let serial = 0;

  const listening = (filter: string) =>
    device && service.peers.has(device) && device.filters.has(filter) ? device : undefined;

  function loginFault(peer: Peer) {
    const { clientId, username = '', password } = peer.login;
    const hub = [HUB, service.host].find((name) => username.startsWith(`${name}/${clientId}/?api-version=`));
    if (!hub) return 'username';
    if (password === undefined) return peer.hasCertificate ? undefined : 'certificate';
    return tokenFault(password, `${hub}/${pathOf(peer)}`, key, now());
  }

  function connect(peer: Peer, { clean, protocolVersion, keepalive }: any) {
    logins.push(peer.login);
    const fault = protocolVersion !== 4 || keepalive > 1177 ? 'connect' : loginFault(peer);
    if (fault) violations.push(fault);
    if (fault || faults.isDisabled) return peer.write({ cmd: 'connack', returnCode: 5 });
    if (device && !clean) peer.filters = new Set(device.filters);
    if (device?.login.clientId === peer.login.clientId) device.hangUp();
    device = peer;
    peer.write({ cmd: 'connack', returnCode: 0, sessionPresent: peer.filters.size > 0 });
    deliver();
  }

  function deliver() {
    const peer = device && listening(inboxOf(device));
    for (const [messageId, message] of waiting) {
      if (!peer || message.sentTo === peer) continue;
      message.sentTo = peer;
      const topic = inboxOf(peer).replace('#', () => message.bag);
      peer.write({ cmd: 'publish', qos: 1, messageId, topic, payload: message.body });
    }
  }

  function subscribe(peer: Peer, { subscriptions, messageId }: any) {
    for (const { topic } of subscriptions) {
      if (![METHODS, ANSWERS, DESIRED, inboxOf(peer)].includes(topic)) return 'filter';
      peer.filters.add(topic);
    }
    peer.write({ cmd: 'suback', messageId, granted: subscriptions.map(({ qos }) => Math.min(qos, 1)) });
    deliver();
  }

  function serveTwin(peer: Peer, isGet: boolean, requestId: string, text: string) {
    if (!peer.filters.has(ANSWERS)) return 'twin before its subscription';
    const answer = (status: number, body?: object) =>
      peer.publish(`$iothub/twin/res/${status}/?$rid=${requestId}`, body);
    if (faults.twinStatuses.length > 0) return answer(faults.twinStatuses.shift()!);
    if (isGet) return answer(200, twin);
    const patch = JSON.parse(text);
    const reported = { ...merge(twin.reported, patch), $version: twin.reported.$version + 1 };
    if (hasBadName(patch) || JSON.stringify(reported).length > 32 * 1024) return answer(400);
    twin.reported = reported;
    peer.publish(`$iothub/twin/res/204/?$rid=${requestId}&$version=${reported.$version}`);
  }

  function publish(peer: Peer, { topic, payload, qos, messageId }: any) {
    const text = payload.toString();
    if (qos === 2) return 'qos';
    const request = /^\$iothub\/twin\/(GET|PATCH\/properties\/reported)\/\?\$rid=([^&]+)$/.exec(topic);
    if (request) return serveTwin(peer, request[1] === 'GET', request[2], text);
    const reply = /^\$iothub\/methods\/res\/(\d+)\/\?\$rid=(.+)$/.exec(topic);
    if (reply) {
      if (payload.length > 128 * 1024) return 'size';
      calls.get(reply[2])?.({ status: Number(reply[1]), payload: JSON.parse(text || 'null') });
      return calls.delete(reply[2]) ? undefined : 'reply without a call';
    }
    const prefix = `${pathOf(peer)}/messages/events/`;
    if (!topic.startsWith(prefix) || /[+#]/.test(topic)) return 'topic';
    const bag = decodeURIComponent(topic.slice(prefix.length).replace(/[&=]/g, ''));
    if (payload.length + Buffer.byteLength(bag) > 256 * 1024) return 'size';
    if (faults.isQuotaSpent) return void peer.hangUp();
    messages.push({ topic, text, qos });
    if (qos === 1) peer.write({ cmd: 'puback', messageId });
  }

  function act(peer: Peer, packet: any): string | void {
    if (packet.cmd === 'connect') return void connect(peer, packet);
    const fault = loginFault(peer);
    if (fault) return fault;
    if (packet.cmd === 'publish') return publish(peer, packet);
    if (packet.cmd === 'subscribe') return subscribe(peer, packet);
    if (packet.cmd === 'puback') return void waiting.delete(packet.messageId);
    if (packet.cmd !== 'unsubscribe') return packet.cmd;
    for (const filter of packet.unsubscriptions) peer.filters.delete(filter);
    peer.write({ cmd: 'unsuback', messageId: packet.messageId });
  }

  const service = await serveMqtt(certificate.pem, webSockets, (peer, packet) => {
    const fault = act(peer, packet);
    if (!fault) return;
    violations.push(fault);
    peer.hangUp();
  });

  function desire(whole: object, notice: object) {
    const $version = twin.desired.$version + 1;
    twin.desired = { ...whole, $version };
    listening(DESIRED)?.publish(
      DESIRED.replace('#', () => `?$version=${$version}`),
      { ...notice, $version },
    );
  }

  return {
    ...certificate,
    ...{ key, logins, messages, violations, twin, waiting, faults },
    host: service.host,
    packets: service.packets,
    cut: service.cut,
    filters: () => (device && service.peers.has(device) ? [...device.filters] : []),
    connectionString: (identity = 'DeviceId=gateway', secret = `SharedAccessKey=${key}`) =>
      `HostName=${HUB};${identity};${secret};GatewayHostName=${service.host}`,
    setDesired: (patch: object) => desire(merge(twin.desired, patch), patch),
    replaceDesired: (whole: object) => desire(whole, whole),
    /** For a module, `bag` starts with the input's name and a slash. */
    sendToDevice(body: string | Buffer, bag = '') {
      waiting.set(++serial, { body, bag });
      deliver();
    },
    /** Calls a direct method as soon as the device listens. A buffer goes as it is, anything else as JSON. */
    async invoke(name: string, payload?: unknown) {
      await expect.poll(() => listening(METHODS) !== undefined).toBe(true);
      const requestId = (++serial).toString(16);
      device!.publish(`$iothub/methods/POST/${name}/?$rid=${requestId}`, payload);
      return new Promise<{ status: number; payload: any }>((resolve) => calls.set(requestId, resolve));
    },
  };
}
