import type { Stop } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import type { Letter, Line } from './channel';
import { Checksums } from './checksums';
import { DecisionExchange } from './decision-exchange';
import type { Member } from './member';
import { BUCKETS, checksumsMessage, hearingMessage, presenceMessage, rollCallMessage } from './messages';
import { Publisher } from './publisher';
import { RollCall } from './roll-call';
import { Roster } from './roster';
import { malformed } from './seal';
import type { Place } from './topics';

// Fewer than a broker queues for a client.
const MESSAGES_A_FETCH = 400;
const MOST_BUCKETS_A_FETCH = 16;
const PATIENCE_MS = 400;
const LAST_RANK = 10;

export function presenceText({ seal, topics, gateway, book, registry }: Member, online: boolean): string {
  return seal.write(topics.gateway(gateway), { online, reads: online && registry.hasReader, run: book.run });
}

/** A site over one connection to its broker: catches up, then keeps the broker and this gateway in step. */
export class BrokerSession {
  readonly roster = new Roster();
  private readonly publisher: Publisher;
  private readonly checksums: Checksums;
  private readonly rollCall: RollCall;
  private readonly exchange: DecisionExchange;
  /** What the broker holds, or has been sent, under the topics that only this gateway writes. */
  private readonly ownTexts = new Map<string, string>();
  private readonly stops: Stop[];
  private received = 0;
  private isStopped = false;

  constructor(
    private readonly member: Member,
    private readonly line: Line,
  ) {
    const { clock, topics, hearings, registry, gateway } = member;
    const onFault = (error: unknown): void => this.onFault(error);
    this.publisher = new Publisher({ line, clock, onFault, patienceMs: () => this.patienceMs() });
    this.checksums = new Checksums({
      clock,
      publish: (sums) => this.send(topics.checksums, { sums }, true),
      fetchAgain: (buckets) => this.fetch(buckets).catch(onFault),
    });
    this.rollCall = new RollCall({
      clock,
      ask: (gateways) => this.send(topics.rollCall, { gateways }, false),
      answer: () =>
        void line.publish(topics.gateway(gateway), presenceText(member, true), true).catch(onFault),
      onAbsent: (name) => this.roster.setGateway(name, { online: false, reads: false, run: '' }),
    });
    this.exchange = new DecisionExchange(member, this.publisher, this.checksums);
    this.stops = [
      line.received.listen((letter) => this.receive(letter)),
      hearings.changed.listen((id) => this.tellHearing(id, 'announce')),
      registry.stateChanged.listen(() => this.tellPresence('announce')),
      ...[this.publisher, this.checksums, this.rollCall, this.exchange].map((part) => () => part.stop()),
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
    if (this.isStopped) return;
    this.roster.setGateway(gateway, { online: true, reads: this.member.registry.hasReader, run: book.run });
    this.tellPresence('announce');
    this.exchange.offerAll();
    for (const id of hearings.ids()) this.tellHearing(id, 'announce');
    this.publisher.start();
    this.rollCall.start();
  }

  stop(): void {
    this.isStopped = true;
    for (const stop of this.stops) stop();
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

  private receive(letter: Letter): void {
    this.received += 1;
    try {
      const place = this.member.topics.parse(letter.topic);
      if (place) this.sort(place, letter);
      else if (letter.body.length > 0) throw malformed(letter.topic, 'no such topic is in use');
    } catch (error) {
      this.member.report(error);
    }
  }

  private sort(place: Place, letter: Letter): void {
    const { seal, gateway } = this.member;
    const { topic, body } = letter;
    if (place.kind === 'decision') this.exchange.receive(place.id, letter);
    else if (place.kind === 'heard') this.receiveHearing(place.id, place.gateway, letter);
    else if (place.kind === 'gateway') this.receivePresence(place.gateway, letter);
    else if (body.length === 0) return;
    else if (place.kind === 'command') this.exchange.receiveCommand(letter);
    else if (place.kind === 'checksums')
      this.checksums.compare(seal.read(topic, body, checksumsMessage).sums);
    else if (seal.read(topic, body, rollCallMessage).gateways.includes(gateway)) this.rollCall.asked();
  }

  private receiveHearing(id: string, gateway: string, { topic, body }: Letter): void {
    if (gateway === this.member.gateway) {
      this.noteOwn(topic, body.toString());
      this.tellHearing(id, 'restore');
    }
    const report = body.length > 0 ? this.member.seal.read(topic, body, hearingMessage) : undefined;
    if (report && report.id !== id) throw malformed(topic, 'it is about another device than its topic');
    this.roster.setReport(id, gateway, report, body.length);
  }

  private receivePresence(gateway: string, { topic, body, retain }: Letter): void {
    const isOwn = gateway === this.member.gateway;
    if (isOwn) {
      this.noteOwn(topic, body.toString());
      this.tellPresence('restore');
    }
    const presence = body.length > 0 ? this.member.seal.read(topic, body, presenceMessage) : undefined;
    if (!isOwn || (presence?.online && presence.run === this.member.book.run)) {
      this.roster.setGateway(gateway, presence);
      this.rollCall.note(gateway, retain && presence?.online === true && !isOwn);
    } else if (presence?.online && !retain) {
      const message = `Another gateway of this site is also called ${gateway}. Give each its own name in the device list's settings.`;
      throw new EdgeError('GATEWAY_NAME_TAKEN', message);
    }
  }

  private tellPresence(how: 'announce' | 'restore'): void {
    const { topics, gateway } = this.member;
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
    return PATIENCE_MS * (rank < LAST_RANK ? rank + 0.5 : LAST_RANK * (1 + Math.random()));
  }

  private onFault(error: unknown): void {
    // What fails because the connection has ended is done again on the next.
    if (!this.isStopped) this.member.report(error);
  }
}
