import type { Stop } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import { sleep } from '../../../base/waiting';
import { forEachYielding } from '../../../base/yielding';
import { ECHO_MS, notPassedOn, type ChannelMessage, type ChannelConnection } from '../protocol/channel';
import { Checksums } from './checksums';
import { DecisionExchange } from './decision-exchange';
import { BurstDetector } from './burst-detector';
import type { Member } from '../state/member';
import {
  BUCKETS,
  checksumsMessage,
  heardMessage,
  gatewayStatusMessage,
  rollCallMessage,
} from '../protocol/messages';
import { Publisher } from './publisher';
import { LivenessCheck } from './liveness-check';
import { GatewayTable } from '../state/gateway-table';
import { malformed } from '../protocol/message-signer';
import type { ParsedTopic } from '../protocol/topics';

// Fewer than a broker queues for a client.
const MESSAGES_A_FETCH = 400;
const MOST_BUCKETS_A_FETCH = 16;
const REPAIR_DELAY_MS = 400;
const LAST_RANK = 10;

export function statusText(
  { signer, topics, gateway, decisionStore, registry }: Member,
  online: boolean,
): string {
  return signer.write(topics.gateway(gateway), {
    online,
    reads: online && registry.hasReader,
    run: decisionStore.run,
  });
}

export function nameTaken(gateway: string): EdgeError {
  const message = `Another gateway of this site is also called ${gateway}. Give each its own name in the device list's settings.`;
  return new EdgeError('GATEWAY_NAME_TAKEN', message);
}

export interface SessionEvents {
  /** Whether it is this start that the broker has stored under this gateway's name. */
  onOwnName(isThisRun: boolean): void;
  /** The gateway table may have missed messages. Checksums cover only decisions, as what is heard may never be at rest. */
  onPossibleLoss(): void;
}

/** A site over one connection to its broker: catches up, then keeps the broker and this gateway in step. */
export class BrokerSession {
  readonly gatewayTable = new GatewayTable();
  private readonly publisher: Publisher;
  private readonly checksums: Checksums;
  private readonly liveness: LivenessCheck;
  private readonly bursts: BurstDetector;
  private readonly exchange: DecisionExchange;
  /** What the broker holds, or has been sent, under the topics that only this gateway writes. */
  private readonly ownTexts = new Map<string, string>();
  private readonly stops: Stop[];
  private received = 0;
  private isStopped = false;
  private readonly checkingIn = new AbortController();

  constructor(
    private readonly member: Member,
    private readonly connection: ChannelConnection,
    private readonly events: SessionEvents,
  ) {
    const { clock, topics, heardDevices, registry, gateway } = member;
    const onFault = (error: unknown): void => this.onFault(error);
    this.publisher = new Publisher({ connection, clock, onFault, repairDelayMs: () => this.repairDelayMs() });
    this.checksums = new Checksums({
      clock,
      publish: (sums) => this.send(topics.checksums, { sums }, true),
      fetchAgain: (buckets) => this.fetch(buckets).catch(onFault),
    });
    this.liveness = new LivenessCheck({
      clock,
      ask: (gateways) => this.send(topics.rollCall, { gateways }, false),
      answer: () =>
        void connection.publish(topics.gateway(gateway), statusText(member, true), true).catch(onFault),
      onAbsent: (name) => this.gatewayTable.setGateway(name, { online: false, reads: false, run: '' }),
    });
    this.exchange = new DecisionExchange(member, this.publisher, this.checksums);
    this.bursts = new BurstDetector(clock, () => events.onPossibleLoss());
    const parts = [this.publisher, this.checksums, this.liveness, this.exchange, this.bursts];
    this.stops = [
      connection.received.listen((message) => this.receive(message)),
      heardDevices.changed.listen((id) => this.publishHeard(id, 'announce')),
      registry.stateChanged.listen(() => this.publishStatus('announce')),
      ...parts.map((part) => () => part.stop()),
    ];
  }

  /** Takes in all that the broker holds before it says anything, so that it overwrites nothing newer. */
  async catchUp(): Promise<void> {
    const { topics, decisionStore, heardDevices, gateway } = this.member;
    await this.connection.subscribe(topics.gateway('+'));
    await this.fetch(Array.from({ length: BUCKETS }, (_, bucket) => bucket));
    const last = [topics.checksums, topics.rollCall, topics.command];
    await Promise.all(last.map((topic) => this.connection.subscribe(topic)));
    await decisionStore.idle();
    // What is heard goes first, so that no gateway shares plans out between those online before it knows what they hear.
    await forEachYielding(heardDevices.ids(), (id) => this.publishHeard(id, 'announce'));
    const checkedIn = this.checkIn();
    await this.exchange.offerAll();
    this.publisher.start();
    await checkedIn;
    if (this.isStopped) return;
    if (!this.gatewayTable.isOnline(gateway)) throw notPassedOn(topics.gateway(gateway));
    this.publishStatus('announce');
    this.liveness.start();
  }

  stop(): void {
    this.isStopped = true;
    this.checkingIn.abort();
    for (const stop of this.stops) stop();
  }

  /** Says that this gateway is online. Resolves when that has come back, or is overdue. */
  private checkIn(): Promise<void> {
    const { topics, gateway, clock } = this.member;
    const { signal } = this.checkingIn;
    return new Promise((resolve) => {
      if (signal.aborted) resolve();
      signal.addEventListener('abort', () => resolve());
      const compose = (): string => {
        void sleep(clock, ECHO_MS, signal).then(resolve);
        return statusText(this.member, true);
      };
      this.publisher.announce(topics.gateway(gateway), compose, true);
    });
  }

  /** Subscribing again has a broker send its retained messages again. */
  private async fetch(buckets: number[]): Promise<void> {
    const before = this.received;
    for (let done = 0; done < buckets.length;) {
      // A bucket's messages follow its acknowledgement, so the first few go singly to learn their size.
      const perBucket = done < 2 ? Infinity : ((this.received - before) * 2) / done;
      const stride = Math.max(
        1,
        Math.min(MOST_BUCKETS_A_FETCH, done, Math.floor(MESSAGES_A_FETCH / perBucket)),
      );
      const batch = buckets.slice(done, (done += stride));
      await Promise.all(batch.map((bucket) => this.connection.subscribe(this.member.topics.bucket(bucket))));
    }
  }

  private receive(message: ChannelMessage): void {
    this.received += 1;
    try {
      const parsed = this.member.topics.parse(message.topic);
      if (parsed) this.dispatch(parsed, message);
      else if (message.body.length > 0) throw malformed(message.topic, 'no such topic is in use');
    } catch (error) {
      this.member.report(error);
    }
  }

  private dispatch(parsed: ParsedTopic, message: ChannelMessage): void {
    const { signer, gateway } = this.member;
    const { topic, body } = message;
    if (parsed.kind === 'decision') this.exchange.receive(parsed.id, parsed.bucket, message);
    else if (parsed.kind === 'heard') this.receiveHeard(parsed.id, parsed.gateway, message);
    else if (parsed.kind === 'gateway') this.receiveStatus(parsed.gateway, message);
    else if (body.length === 0) return;
    else if (parsed.kind === 'command') this.exchange.receiveCommand(message);
    else if (parsed.kind === 'checksums')
      this.checksums.compare(signer.read(topic, body, checksumsMessage).sums);
    else if (signer.read(topic, body, rollCallMessage).gateways.includes(gateway)) this.liveness.asked();
  }

  private receiveHeard(id: string, gateway: string, { topic, body, retain }: ChannelMessage): void {
    if (!retain) this.bursts.note();
    if (gateway === this.member.gateway) {
      this.noteOwn(topic, body.toString());
      this.publishHeard(id, 'restore');
    }
    const report = body.length > 0 ? this.member.signer.read(topic, body, heardMessage) : undefined;
    if (report && report.id !== id) throw malformed(topic, 'it is about another device than its topic');
    this.gatewayTable.setReport(id, gateway, report, body.length);
  }

  private receiveStatus(gateway: string, { topic, body, retain }: ChannelMessage): void {
    const isOwn = gateway === this.member.gateway;
    if (isOwn) {
      this.noteOwn(topic, body.toString());
      this.publishStatus('restore');
    }
    const status = body.length > 0 ? this.member.signer.read(topic, body, gatewayStatusMessage) : undefined;
    if (!isOwn) {
      this.gatewayTable.setGateway(gateway, status);
      this.liveness.note(gateway, retain && status?.online === true);
      return;
    }
    if (!status) return;
    const isThisRun = status.run === this.member.decisionStore.run;
    if (retain) this.events.onOwnName(isThisRun);
    else if (status.online) {
      if (!isThisRun) throw nameTaken(gateway);
      this.gatewayTable.setGateway(gateway, status);
      this.checkingIn.abort();
    }
  }

  private publishStatus(how: 'announce' | 'restore'): void {
    const { topics, gateway } = this.member;
    if (this.gatewayTable.isOnline(gateway))
      this.publishOwn(topics.gateway(gateway), () => statusText(this.member, true), how);
  }

  private publishHeard(id: string, how: 'announce' | 'restore'): void {
    const { topics, gateway, heardDevices, signer } = this.member;
    const topic = topics.heard(id, gateway);
    const compose = (): string => {
      const report = heardDevices.get(id);
      return report ? signer.write(topic, report) : '';
    };
    this.publishOwn(topic, compose, how);
  }

  private publishOwn(topic: string, compose: () => string, how: 'announce' | 'restore'): void {
    const ifNew = (): string | undefined => {
      const text = compose();
      if (text === (this.ownTexts.get(topic) ?? '')) return undefined;
      this.noteOwn(topic, text);
      return text;
    };
    this.publisher[how](topic, ifNew, true);
  }

  private noteOwn(topic: string, text: string): void {
    if (text === '') this.ownTexts.delete(topic);
    else this.ownTexts.set(topic, text);
  }

  private send(topic: string, message: object, retain: boolean): void {
    const text = this.member.signer.write(topic, message);
    this.connection.publish(topic, text, retain).catch((error: unknown) => this.onFault(error));
  }

  private repairDelayMs(): number {
    const online = this.gatewayTable.list().filter((gateway) => gateway.online);
    const rank = online.findIndex(({ name }) => name === this.member.gateway);
    // The last rank is shared, and chance parts those who share it.
    return REPAIR_DELAY_MS * (rank >= 0 && rank < LAST_RANK ? rank + 0.5 : LAST_RANK * (1 + Math.random()));
  }

  private onFault(error: unknown): void {
    // What fails because the connection has ended is done again on the next.
    if (!this.isStopped) this.member.report(error);
  }
}
