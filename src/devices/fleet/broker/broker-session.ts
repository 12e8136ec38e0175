import type { Stop } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import { sleep } from '../../../base/waiting';
import { forEachYielding } from '../../../base/yielding';
import { ECHO_MS, notPassedOn, type ChannelMessage, type Line } from '../protocol/channel';
import { Checksums } from './checksums';
import { DecisionExchange } from './decision-exchange';
import { BurstDetector } from './burst-detector';
import type { Member } from '../state/member';
import {
  BUCKETS,
  checksumsMessage,
  hearingMessage,
  presenceMessage,
  rollCallMessage,
} from '../protocol/messages';
import { Publisher } from './publisher';
import { LivenessCheck } from './liveness-check';
import { GatewayTable } from '../state/gateway-table';
import { malformed } from '../protocol/message-signer';
import type { Place } from '../protocol/topics';

// Fewer than a broker queues for a client.
const MESSAGES_A_FETCH = 400;
const MOST_BUCKETS_A_FETCH = 16;
const PATIENCE_MS = 400;
const LAST_RANK = 10;

export function presenceText({ seal, topics, gateway, book, registry }: Member, online: boolean): string {
  return seal.write(topics.gateway(gateway), { online, reads: online && registry.hasReader, run: book.run });
}

export function nameTaken(gateway: string): EdgeError {
  const message = `Another gateway of this site is also called ${gateway}. Give each its own name in the device list's settings.`;
  return new EdgeError('GATEWAY_NAME_TAKEN', message);
}

export interface SessionEvents {
  /** Whether it is this start that the broker has stored under this gateway's name. */
  onOwnName(isThisRun: boolean): void;
  /** The roster may have missed messages. Checksums cover only decisions, as hearings may never be at rest. */
  onDoubt(): void;
}

/** A site over one connection to its broker: catches up, then keeps the broker and this gateway in step. */
export class BrokerSession {
  readonly roster = new GatewayTable();
  private readonly publisher: Publisher;
  private readonly checksums: Checksums;
  private readonly rollCall: LivenessCheck;
  private readonly flood: BurstDetector;
  private readonly exchange: DecisionExchange;
  /** What the broker holds, or has been sent, under the topics that only this gateway writes. */
  private readonly ownTexts = new Map<string, string>();
  private readonly stops: Stop[];
  private received = 0;
  private isStopped = false;
  private readonly checkingIn = new AbortController();

  constructor(
    private readonly member: Member,
    private readonly line: Line,
    private readonly events: SessionEvents,
  ) {
    const { clock, topics, hearings, registry, gateway } = member;
    const onFault = (error: unknown): void => this.onFault(error);
    this.publisher = new Publisher({ line, clock, onFault, patienceMs: () => this.patienceMs() });
    this.checksums = new Checksums({
      clock,
      publish: (sums) => this.send(topics.checksums, { sums }, true),
      fetchAgain: (buckets) => this.fetch(buckets).catch(onFault),
    });
    this.rollCall = new LivenessCheck({
      clock,
      ask: (gateways) => this.send(topics.rollCall, { gateways }, false),
      answer: () =>
        void line.publish(topics.gateway(gateway), presenceText(member, true), true).catch(onFault),
      onAbsent: (name) => this.roster.setGateway(name, { online: false, reads: false, run: '' }),
    });
    this.exchange = new DecisionExchange(member, this.publisher, this.checksums);
    this.flood = new BurstDetector(clock, () => events.onDoubt());
    const parts = [this.publisher, this.checksums, this.rollCall, this.exchange, this.flood];
    this.stops = [
      line.received.listen((letter) => this.receive(letter)),
      hearings.changed.listen((id) => this.tellHearing(id, 'announce')),
      registry.stateChanged.listen(() => this.tellPresence('announce')),
      ...parts.map((part) => () => part.stop()),
    ];
  }

  /** Takes in all that the broker holds before it says anything, so that it overwrites nothing newer. */
  async catchUp(): Promise<void> {
    const { topics, book, hearings, gateway } = this.member;
    await this.line.subscribe(topics.gateway('+'));
    await this.fetch(Array.from({ length: BUCKETS }, (_, bucket) => bucket));
    const last = [topics.checksums, topics.rollCall, topics.command];
    await Promise.all(last.map((topic) => this.line.subscribe(topic)));
    await book.idle();
    // What is heard goes first, so that no gateway shares plans out between those online before it knows what they hear.
    await forEachYielding(hearings.ids(), (id) => this.tellHearing(id, 'announce'));
    const checkedIn = this.checkIn();
    await this.exchange.offerAll();
    this.publisher.start();
    await checkedIn;
    if (this.isStopped) return;
    if (!this.roster.isOnline(gateway)) throw notPassedOn(topics.gateway(gateway));
    this.tellPresence('announce');
    this.rollCall.start();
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
        return presenceText(this.member, true);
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
      await Promise.all(batch.map((bucket) => this.line.subscribe(this.member.topics.bucket(bucket))));
    }
  }

  private receive(letter: ChannelMessage): void {
    this.received += 1;
    try {
      const place = this.member.topics.parse(letter.topic);
      if (place) this.sort(place, letter);
      else if (letter.body.length > 0) throw malformed(letter.topic, 'no such topic is in use');
    } catch (error) {
      this.member.report(error);
    }
  }

  private sort(place: Place, letter: ChannelMessage): void {
    const { seal, gateway } = this.member;
    const { topic, body } = letter;
    if (place.kind === 'decision') this.exchange.receive(place.id, place.bucket, letter);
    else if (place.kind === 'heard') this.receiveHearing(place.id, place.gateway, letter);
    else if (place.kind === 'gateway') this.receivePresence(place.gateway, letter);
    else if (body.length === 0) return;
    else if (place.kind === 'command') this.exchange.receiveCommand(letter);
    else if (place.kind === 'checksums')
      this.checksums.compare(seal.read(topic, body, checksumsMessage).sums);
    else if (seal.read(topic, body, rollCallMessage).gateways.includes(gateway)) this.rollCall.asked();
  }

  private receiveHearing(id: string, gateway: string, { topic, body, retain }: ChannelMessage): void {
    if (!retain) this.flood.note();
    if (gateway === this.member.gateway) {
      this.noteOwn(topic, body.toString());
      this.tellHearing(id, 'restore');
    }
    const report = body.length > 0 ? this.member.seal.read(topic, body, hearingMessage) : undefined;
    if (report && report.id !== id) throw malformed(topic, 'it is about another device than its topic');
    this.roster.setReport(id, gateway, report, body.length);
  }

  private receivePresence(gateway: string, { topic, body, retain }: ChannelMessage): void {
    const isOwn = gateway === this.member.gateway;
    if (isOwn) {
      this.noteOwn(topic, body.toString());
      this.tellPresence('restore');
    }
    const presence = body.length > 0 ? this.member.seal.read(topic, body, presenceMessage) : undefined;
    if (!isOwn) {
      this.roster.setGateway(gateway, presence);
      this.rollCall.note(gateway, retain && presence?.online === true);
      return;
    }
    if (!presence) return;
    const isThisRun = presence.run === this.member.book.run;
    if (retain) this.events.onOwnName(isThisRun);
    else if (presence.online) {
      if (!isThisRun) throw nameTaken(gateway);
      this.roster.setGateway(gateway, presence);
      this.checkingIn.abort();
    }
  }

  private tellPresence(how: 'announce' | 'restore'): void {
    const { topics, gateway } = this.member;
    if (this.roster.isOnline(gateway))
      this.tell(topics.gateway(gateway), () => presenceText(this.member, true), how);
  }

  private tellHearing(id: string, how: 'announce' | 'restore'): void {
    const { topics, gateway, hearings, seal } = this.member;
    const topic = topics.heard(id, gateway);
    const compose = (): string => {
      const report = hearings.get(id);
      return report ? seal.write(topic, report) : '';
    };
    this.tell(topic, compose, how);
  }

  private tell(topic: string, compose: () => string, how: 'announce' | 'restore'): void {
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
    const text = this.member.seal.write(topic, message);
    this.line.publish(topic, text, retain).catch((error: unknown) => this.onFault(error));
  }

  private patienceMs(): number {
    const online = this.roster.list().filter((gateway) => gateway.online);
    const rank = online.findIndex(({ name }) => name === this.member.gateway);
    // The last rank is shared, and chance parts those who share it.
    return PATIENCE_MS * (rank >= 0 && rank < LAST_RANK ? rank + 0.5 : LAST_RANK * (1 + Math.random()));
  }

  private onFault(error: unknown): void {
    // What fails because the connection has ended is done again on the next.
    if (!this.isStopped) this.member.report(error);
  }
}
