import { Socket } from 'node:net';
import type { IClientOptions, IPublishPacket, MqttClient } from 'mqtt';
import type { Clock, Stop } from '../../base/clock';
import type { EdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { withDeadline } from '../../base/waiting';
import type { Dialect, Publication } from '../model/dialect';
import type { Incoming } from '../model/message';
import { BulkPublisher } from './bulk-publisher';
import {
  blamesMessage,
  brokerFault,
  explainFault,
  explainReason,
  explainRejection,
  explainSubscription,
  skippedError,
} from './faults';
import { filterId } from './filter';
import { InboundFilter } from './inbound-filter';

const CONNECT_MS = 20_000;
const GOODBYE_MS = 1000;
const PUT_OFF_PING_EVERY_MS = 1000;
// A large message needs its time on a slow network: this is 32 kbit/s.
const SLOWEST_BYTES_PER_MS = 4;

type Settled = (error?: EdgeError) => void;

export interface ConnectionOptions {
  readonly dialect: Pick<Dialect, 'label' | 'maxInFlight' | 'connectOptions'>;
  /** Outranks the dialect's options, such as with a will or another client id. */
  readonly overrides?: IClientOptions;
  readonly clock: Clock;
  /** How long the broker may owe an acknowledgement without sending any. */
  readonly ackDeadlineMs: number;
  /** Those of the connection before. */
  readonly suspects?: number;
  /** Hears of an incoming message that was too large to be read. */
  readonly onSkipped?: (error: EdgeError) => void;
}

/**
 * One connection, never opened again. Each has an MQTT.js client of its own, so that nothing is ever resent from
 * that client's memory.
 */
export class Connection {
  /** Resolves with true once the broker has accepted the connection, or with false if it ended first. */
  readonly accepted: Promise<boolean>;
  /** Resolves with the reason. */
  readonly ended: Promise<EdgeError>;
  /** Silent until those who wait for `accepted` have had their turn to listen. */
  readonly received = new Signal<Incoming>();
  /** Whether the broker has acknowledged any message given to `publish`. */
  hasDelivered = false;
  /** How many messages are to go one at a time, because the broker has hung up on one of them. */
  suspects: number;
  private window: number;
  private hasSentQos0 = false;
  private readonly bulk: BulkPublisher;
  private isOver = false;
  private announceEnd: (reason: EdgeError) => void = () => undefined;
  private readonly waiters = new Set<(reason: EdgeError) => void>();
  private hasFilterIds = false;
  /** Publications beyond `maxInFlight`, on which an MQTT 5 broker may hang up. Their senders bound them. */
  private readonly heldBack: (() => void)[] = [];
  private isFlushing = false;
  private inFlight = 0;
  private owed = 0;
  private largestOwed = 0;
  private heardAt = 0;
  private pingPutOffAt = -Infinity;
  private cancelWatch: Stop | undefined;

  static async open(options: ConnectionOptions, signal: AbortSignal): Promise<Connection> {
    const { connect, ReasonCodes } = await import('mqtt');
    const wanted = await options.dialect.connectOptions(signal);
    signal.throwIfAborted();
    // The client's own debug log would print the password.
    const fixed = {
      reconnectPeriod: 0,
      connectTimeout: CONNECT_MS,
      log: () => undefined,
      // `answered` does it, without a new timer for every answer.
      reschedulePings: false,
    };
    return new Connection(connect({ ...wanted, ...options.overrides, ...fixed }), options, ReasonCodes);
  }

  private constructor(
    private readonly client: MqttClient,
    private readonly options: ConnectionOptions,
    reasons: Readonly<Record<number, string>>,
  ) {
    const { label, maxInFlight } = options.dialect;
    this.window = maxInFlight;
    this.suspects = options.suspects ?? 0;
    this.bulk = new BulkPublisher(client, reasons);
    new InboundFilter({
      acknowledged: (id, code) => this.bulk.answer(id, code),
      skipped: (bytes) => options.onSkipped?.(skippedError(bytes, label)),
      garbled: () => this.end(brokerFault('BROKER_PROTOCOL', label)),
    }).insertInto(client.stream);
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    this.accepted = new Promise((resolve) => {
      void this.ended.then(() => resolve(false));
      client.once('connect', ({ properties }) => {
        this.window = Math.min(maxInFlight, properties?.receiveMaximum || Infinity);
        this.hasFilterIds =
          client.options.protocolVersion === 5 && properties?.subscriptionIdentifiersAvailable !== false;
        resolve(true);
      });
    });
    const fail = (error: Error): void => this.end(explainFault(error, label));
    client.on('error', fail);
    // The client passes on only those errors of its stream that have a code.
    client.stream.on('error', fail);
    client.on('disconnect', ({ reasonCode }) => this.hungUp(reasonCode ?? 0));
    client.on('close', () => this.end(brokerFault('BROKER_CLOSED', label)));
    // An error keeps the client from acknowledging, and it goes on with the next packet.
    const handle: MqttClient['handleMessage'] = (packet, done) =>
      done(this.receive(packet) ? undefined : new Error('declined'));
    // A kept session's first message comes on the heels of the acceptance.
    client.handleMessage = (packet, done) => {
      client.handleMessage = handle;
      setImmediate(handle, packet, done);
    };
    // MQTT.js already joins the packets of one turn, so Nagle's wait would only stall the window.
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
  }

  get maxInFlight(): number {
    return this.suspects > 0 ? 1 : this.window;
  }

  /** Whether the broker still owes an answer, or did when the connection ended. */
  get isOwed(): boolean {
    return this.owed > 0;
  }

  /**
   * Calls `settled` once the broker has acknowledged the message (at QoS 0, once the socket has it) or has
   * rejected it for good. If the connection ends first, it is never called.
   * @param isProof Whether its acknowledgement shows that the broker takes the gateway's messages.
   */
  publish(publication: Publication, settled: Settled, isProof = true): void {
    if (this.heldBack.length === 0 && this.inFlight < this.maxInFlight)
      this.send(publication, settled, isProof);
    else this.heldBack.push(() => this.send(publication, settled, isProof));
  }

  private send(publication: Publication, settled: Settled, isProof: boolean): void {
    const { topic, body, options } = publication;
    if (this.isOver) return;
    this.inFlight += 1;
    if (!options.qos) this.hasSentQos0 = true;
    this.expectAnswer(body.length);
    const onAnswer = (error?: Error): void => {
      if (this.isOver) return;
      const rejection = error ? explainRejection(error, this.options.dialect.label) : undefined;
      if (error && !rejection) {
        // The client fails its open messages just before it says why.
        queueMicrotask(() => this.end(explainFault(error, this.options.dialect.label)));
        return;
      }
      this.answered();
      // At QoS 0 only the socket has answered, which it also does on a dead connection.
      if (options.qos) this.putOffPing();
      if (!error && options.qos && isProof) this.hasDelivered = true;
      if (this.suspects > 0 && isProof) this.suspects -= 1;
      this.inFlight -= 1;
      if (this.heldBack.length > 0) this.sendHeldBack();
      settled(rejection);
    };
    if (!this.bulk.offer(publication, onAnswer)) this.client.publish(topic, body, options, onAnswer);
  }

  /** `publish` as a promise, which also rejects if the connection ends first. */
  deliver(publication: Publication): Promise<void> {
    return this.whileOpen((settled) => this.publish(publication, settled, false));
  }

  /** Rejects with `SUBSCRIPTION_REFUSED`, or with the reason if the connection ends first. */
  subscribe(filter: string, qos: 0 | 1): Promise<void> {
    return this.whileOpen((settled) => {
      const marked = this.hasFilterIds && { properties: { subscriptionIdentifier: filterId(filter) } };
      this.expectAnswer(0);
      this.client.subscribe(filter, { qos, ...marked }, (error) => {
        const refusal = error ? explainSubscription(error, filter, this.options.dialect.label) : undefined;
        // Any other failure comes with the connection's end.
        if (error && !refusal) return;
        this.answered();
        settled(refusal);
      });
    });
  }

  unsubscribe(filter: string): void {
    if (!this.isOver) this.client.unsubscribe(filter);
  }

  /** Runs `start`, and settles when that calls back or the connection ends. */
  whileOpen(start: (settled: Settled) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const settled = (error?: EdgeError): void => {
        this.waiters.delete(settled);
        if (error) reject(error);
        else resolve();
      };
      if (this.isOver) void this.ended.then(settled);
      else {
        this.waiters.add(settled);
        start(settled);
      }
    });
  }

  /** Says goodbye if the broker is there to hear it. */
  async close(): Promise<void> {
    const { clock, dialect } = this.options;
    const closed = brokerFault('BROKER_CLOSED', dialect.label);
    if (!this.isOver && this.client.connected && this.owed === 0) {
      this.client.end();
      await withDeadline(clock, GOODBYE_MS, this.ended, () => closed).catch(() => undefined);
    }
    this.end(closed);
  }

  /** A broker that hangs up on a message does not say on which, and would do so at every attempt. */
  private hungUp(reason: number): void {
    const { label } = this.options.dialect;
    if (!blamesMessage(reason)) {
      this.end(explainReason(reason, label));
      return;
    }
    if (this.owed === 1 && !this.hasSentQos0) this.bulk.rejectOldest(reason);
    else this.suspects = Math.max(this.suspects, this.inFlight);
    this.end(brokerFault('BROKER_CLOSED', label, `MQTT code ${reason}`));
  }

  /** Tells whether the message is to be acknowledged. */
  private receive({ topic, payload, qos, retain, properties }: IPublishPacket): boolean {
    if (this.isOver) return false;
    // An answer may wait behind thousands of retained messages.
    if (retain) this.heardAt = this.options.clock.elapsed();
    let isTaken = true;
    const body = typeof payload === 'string' ? Buffer.from(payload) : payload;
    this.received.emit({ topic, body, qos, retain, properties, decline: () => (isTaken = false) });
    return isTaken;
  }

  /** In a loop, since at QoS 0 an answer can come at once, and recursion would overflow the stack. */
  private sendHeldBack(): void {
    if (this.isFlushing) return;
    this.isFlushing = true;
    while (this.heldBack.length > 0 && this.inFlight < this.maxInFlight) this.heldBack.shift()?.();
    this.isFlushing = false;
  }

  private answered(): void {
    this.owed -= 1;
    this.heardAt = this.options.clock.elapsed();
  }

  private putOffPing(): void {
    if (this.heardAt - this.pingPutOffAt < PUT_OFF_PING_EVERY_MS) return;
    this.pingPutOffAt = this.heardAt;
    this.client.reschedulePing(true);
  }

  private expectAnswer(bytes: number): void {
    if (this.owed++ === 0) [this.heardAt, this.largestOwed] = [this.options.clock.elapsed(), 0];
    this.largestOwed = Math.max(this.largestOwed, bytes);
    if (!this.cancelWatch) this.watch();
  }

  /** A connection that died without a word takes writes for many minutes; only the missing answers show it. */
  private watch(): void {
    const { clock, ackDeadlineMs, dialect } = this.options;
    this.cancelWatch = undefined;
    if (this.owed === 0) return;
    const overdueMs = clock.elapsed() - this.heardAt - ackDeadlineMs;
    const leftMs = this.largestOwed / SLOWEST_BYTES_PER_MS - overdueMs;
    // A ping would wait behind the large message, and end the connection before that has arrived.
    if (overdueMs >= 0) this.client.reschedulePing(true);
    if (leftMs > 0) this.cancelWatch = clock.after(Math.min(leftMs, ackDeadlineMs), () => this.watch());
    else this.end(brokerFault('BROKER_SILENT', dialect.label, 'a message was not acknowledged'));
  }

  private end(reason: EdgeError): void {
    if (this.isOver) return;
    this.isOver = true;
    this.cancelWatch?.();
    this.client.end(true);
    this.client.stream.destroy();
    this.announceEnd(reason);
    for (const fail of this.waiters) fail(reason);
  }
}
