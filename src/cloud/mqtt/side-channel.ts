import type { Clock } from '../../base/clock';
import type { EdgeError } from '../../base/errors';
import { Signal, type Listenable } from '../../base/signal';
import { withDeadline } from '../../base/waiting';
import type { Dialect } from '../model/dialect';
import type { Incoming } from '../model/message';
import type { Connection } from './connection';
import { Link } from './link';

const ACK_DEADLINE_MS = 15_000;
const WILL_DEADLINE_MS = 2000;
// A broker sends the will after one and a half times this.
const KEEPALIVE_S = 20;

export interface SideConnection {
  readonly received: Listenable<Incoming>;
  readonly ended: Promise<unknown>;
  subscribe(filter: string): Promise<void>;
  publish(topic: string, text: string, retain: boolean): Promise<void>;
}

export interface SideChannelOptions {
  readonly dialect: Dialect;
  readonly clientId: string;
  readonly will: { readonly topic: string; readonly text: string };
  readonly clock: Clock;
}

function sideConnectionOf(connection: Connection): SideConnection {
  return {
    received: connection.received,
    ended: connection.ended,
    // At QoS 1 a broker queues retained messages one by one, and drops them much sooner.
    subscribe: (filter) => connection.subscribe(filter, 0),
    publish: (topic, text, retain) =>
      connection.deliver({ topic, body: Buffer.from(text), options: { qos: 1, retain } }),
  };
}

/** A second connection to an uplink's broker, with a will of its own and no backlog to wait behind. */
export class SideChannel {
  readonly opened = new Signal<SideConnection>();
  readonly failed = new Signal<EdgeError>();
  private readonly link: Link;

  constructor(private readonly options: SideChannelOptions) {
    const { dialect, clientId, will, clock } = options;
    const overrides = {
      clientId,
      clean: true,
      keepalive: KEEPALIVE_S,
      will: { topic: will.topic, payload: Buffer.from(will.text), qos: 1, retain: true },
    } as const;
    this.link = new Link({ dialect, overrides, clock, ackDeadlineMs: ACK_DEADLINE_MS });
    this.link.changed.listen(() => {
      const { state } = this.link;
      if (state.kind === 'online') this.opened.emit(sideConnectionOf(state.connection));
      if (state.kind === 'fault') this.failed.emit(state.error);
    });
  }

  /** A broker keeps the will to itself after a goodbye, so it is published first. */
  async close(): Promise<void> {
    const { will, clock } = this.options;
    const { online } = this.link;
    if (online) {
      const willSent = sideConnectionOf(online).publish(will.topic, will.text, true);
      await withDeadline(clock, WILL_DEADLINE_MS, willSent, () => new Error('unanswered')).catch(
        () => undefined,
      );
    }
    await this.link.close();
  }
}
