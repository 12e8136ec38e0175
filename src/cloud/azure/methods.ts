import { randomUUID } from 'node:crypto';
import { BoundedMap } from '../../base/bounded-map';
import type { Clock, Stop } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { withDeadline } from '../../base/waiting';
import { parseJson } from '../model/json';
import type { Incoming } from '../model/message';
import type { Connection } from '../mqtt/connection';
import type { Link } from '../mqtt/link';
import type { Subscriptions } from '../mqtt/subscriptions';
import { offline } from './twin';

const MAX_OPEN_CALLS = 1000;
const MAX_REPLY_BYTES = 128 * 1024;
// Long enough for the renewal of a token, and well within a caller's time-out.
const RECONNECT_MS = 10_000;
// The request id is echoed in a topic, so it must not hold a wildcard or a level.
const CALL = /^\$iothub\/methods\/POST\/(.+)\/\?(?:.*&)?\$rid=([\w.%-]{1,128})(?:&|$)/;

export interface Call {
  /** For `reply`. */
  readonly id: string;
  readonly name: string;
  readonly payload: unknown;
}

export interface CallListener {
  /** Without a name, it gets the methods that no other listener has named. */
  readonly name?: string;
  readonly receive: (call: Call) => void;
  readonly answered?: (refusal?: EdgeError) => void;
}

export interface MethodsOptions {
  readonly link: Link;
  readonly subscriptions: Subscriptions;
  readonly clock: Clock;
}

/** Direct methods: calls from the cloud, each of which takes one reply. */
export class Methods {
  private readonly listeners = new Set<CallListener>();
  /** From the hub's request id, which it may use again on a later connection, to ours. */
  private readonly open = new BoundedMap<string, string>(MAX_OPEN_CALLS);
  private lastSeen: Incoming | undefined;

  constructor(private readonly options: MethodsOptions) {}

  listen(listener: CallListener): Stop {
    this.listeners.add(listener);
    const unsubscribe = this.options.subscriptions.add({
      filter: '$iothub/methods/POST/#',
      qos: 0,
      receive: (message) => this.receive(message),
      answered: listener.answered,
    });
    return () => {
      this.listeners.delete(listener);
      unsubscribe();
    };
  }

  /** `json` is the body. A reply is never queued: its caller waits for seconds only. */
  async reply(id: unknown, status: unknown, json: string): Promise<void> {
    const requestId = typeof id === 'string' ? id.slice(id.indexOf(':') + 1) : '';
    if (id === undefined || this.open.get(requestId) !== id) {
      const message =
        'msg.requestId names no call that awaits a reply. Pass on the message from cloud in, and reply once.';
      throw new EdgeError('METHOD_NOT_OPEN', message, 'no call to reply to');
    }
    if (typeof status !== 'number' || !Number.isInteger(status) || status < 0 || status > 2 ** 31 - 1)
      throw new EdgeError('INVALID_STATUS', 'msg.statusCode must be a whole number, such as 200 or 400.');
    const body = Buffer.from(json);
    if (body.length > MAX_REPLY_BYTES) {
      const message = `The reply has ${body.length} bytes, and IoT Hub takes ${MAX_REPLY_BYTES}. Reply with less.`;
      throw new EdgeError('MESSAGE_TOO_LARGE', message);
    }
    this.open.delete(requestId);
    const topic = `$iothub/methods/res/${status}/?$rid=${requestId}`;
    await (await this.connection()).deliver({ topic, body, options: { qos: 0 } });
  }

  private async connection(): Promise<Connection> {
    const { link, clock } = this.options;
    if (link.online) return link.online;
    let stop: Stop | undefined;
    const next = new Promise<Connection>((resolve, reject) => {
      stop = link.changed.listen(() => {
        if (link.online) resolve(link.online);
        else if (link.state.kind === 'closed') reject(offline());
      });
    });
    return withDeadline(clock, RECONNECT_MS, next, offline).finally(() => stop?.());
  }

  private receive(message: Incoming): void {
    // Each listener has a subscription, and so brings the same message.
    if (message === this.lastSeen) return;
    this.lastSeen = message;
    const [, name, requestId] = CALL.exec(message.topic) ?? [];
    if (name === undefined || requestId === undefined) return;
    const id = `${randomUUID()}:${requestId}`;
    this.open.set(requestId, id);
    const refuse = (status: number, error: string): void =>
      void this.reply(id, status, JSON.stringify({ error })).catch(() => undefined);
    const read = (): unknown => (message.body.toString().trim() === '' ? null : parseJson(message.body));

    const named = [...this.listeners].filter((listener) => listener.name === name);
    const takers = named.length > 0 ? named : [...this.listeners].filter((other) => other.name === undefined);
    if (takers.length === 0) refuse(501, `The gateway has no method ${quote(name)}.`);
    else if (read() === undefined) refuse(400, 'The payload is not JSON.');
    else for (const { receive } of takers) receive({ id, name, payload: read() });
  }
}
