import type { Clock, Stop } from '../../base/clock';
import { toEdgeError, type EdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import type { Incoming } from '../model/message';
import type { Connection } from './connection';
import { filterId, matchesFilter } from './filter';
import type { Link } from './link';

// A deploy takes a subscriber away and brings it back within this time.
const GRACE_MS = 5000;

export interface Subscriber {
  /** Read anew for each connection. */
  readonly filter: string;
  readonly qos: 0 | 1;
  readonly receive: (message: Incoming) => void;
  /** The broker has answered the subscription, on this or a later connection. */
  readonly answered?: (refusal?: EdgeError) => void;
}

export interface SubscriptionsOptions {
  readonly link: Link;
  readonly clock: Clock;
  /** Whether the broker brings an unacknowledged message again on the next connection. */
  readonly keepsSession: boolean;
  readonly reconnect: (connection: Connection) => void;
}

/** Keeps subscriptions alive from one connection to the next, and hands each message to those who asked. */
export class Subscriptions {
  /** A kept session has brought a message that nobody wants. It is dropped unless a listener declines it. */
  readonly unclaimed = new Signal<Incoming>();
  private readonly subscribers = new Set<Subscriber>();
  private readonly subscribed = new Set<string>();
  private declinedOn: Connection | undefined;
  private cancelGrace: Stop | undefined;
  private isClosed = false;

  constructor(private readonly options: SubscriptionsOptions) {
    const { link } = options;
    link.received.listen((message) => this.route(message));
    link.changed.listen(() => {
      if (!link.online) return;
      if (!options.keepsSession) this.subscribed.clear();
      for (const filter of this.wanted()) this.subscribe(filter);
    });
    this.startGrace();
  }

  add(subscriber: Subscriber): Stop {
    this.subscribers.add(subscriber);
    this.subscribe(subscriber.filter);
    this.fetchDeclined();
    return () => {
      if (this.subscribers.delete(subscriber)) this.startGrace();
    };
  }

  /** From here on, what a kept session brings stays with the broker. */
  close(): void {
    this.isClosed = true;
    this.cancelGrace?.();
  }

  private wanted(): Set<string> {
    return new Set([...this.subscribers].map(({ filter }) => filter));
  }

  private subscribe(filter: string): void {
    const connection = this.options.link.online;
    if (!connection) return;
    const asking = [...this.subscribers].filter((subscriber) => subscriber.filter === filter);
    const tell = (refusal?: EdgeError): void => {
      for (const subscriber of asking) if (this.subscribers.has(subscriber)) subscriber.answered?.(refusal);
    };
    this.subscribed.add(filter);
    connection.subscribe(filter, asking.some(({ qos }) => qos === 1) ? 1 : 0).then(
      () => tell(),
      (thrown: unknown) => {
        const error = toEdgeError(thrown);
        if (error.code === 'SUBSCRIPTION_REFUSED') tell(error);
      },
    );
  }

  private route(message: Incoming): void {
    // Where filters overlap, an MQTT 5 broker sends a copy for each, and says which.
    const ids = [message.properties?.subscriptionIdentifier ?? []].flat();
    const takers = [...this.subscribers].filter(
      ({ filter }) =>
        matchesFilter(filter, message.topic) && (ids.length === 0 || ids.includes(filterId(filter))),
    );
    for (const { receive } of takers) receive(message);
    if (takers.length > 0 || message.qos === 0 || !this.options.keepsSession) return;
    const decline = (): void => {
      message.decline();
      this.declinedOn = this.options.link.online;
    };
    if (this.cancelGrace || this.isClosed) decline();
    else this.unclaimed.emit({ ...message, decline });
  }

  private startGrace(): void {
    if (this.isClosed) return;
    this.cancelGrace?.();
    this.cancelGrace = this.options.clock.after(GRACE_MS, () => this.endGrace());
  }

  private endGrace(): void {
    this.cancelGrace = undefined;
    const connection = this.options.link.online;
    const wanted = this.wanted();
    for (const filter of this.subscribed) {
      if (connection && !wanted.has(filter) && this.subscribed.delete(filter)) connection.unsubscribe(filter);
    }
    this.fetchDeclined();
  }

  /** A broker repeats an unacknowledged message only on a new connection. */
  private fetchDeclined(): void {
    const { link, reconnect } = this.options;
    if (this.declinedOn && this.declinedOn === link.online) reconnect(this.declinedOn);
    this.declinedOn = undefined;
  }
}
