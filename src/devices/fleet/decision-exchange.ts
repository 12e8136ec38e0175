import { BoundedMap } from '../../base/bounded-map';
import type { Stop } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import type { Letter } from './channel';
import type { Checksums } from './checksums';
import { obey, toOrder } from './commands';
import { includes, UNDECIDED, type Decisions } from './decisions';
import { MAX_DEVICES } from './decision-book';
import type { Member } from './member';
import { commandMessage, decisionMessage } from './messages';
import type { Publisher } from './publisher';
import { malformed } from './seal';

/** Hands the broker's decisions to the book, and the book's to the broker wherever the broker is behind. */
export class DecisionExchange {
  readonly stop: Stop;
  private readonly onBroker = new BoundedMap<string, Decisions>(2 * MAX_DEVICES);

  constructor(
    private readonly member: Member,
    private readonly publisher: Publisher,
    private readonly checksums: Checksums,
  ) {
    this.stop = member.book.revised.listen(({ id, isLocal }) => this.offer(id, 'announce', isLocal));
  }

  offerAll(): void {
    const { book, gateway } = this.member;
    for (const id of book.ids()) {
      const isOwn = book.get(id)?.decisions.writes.some((write) => write.gateway === gateway) ?? false;
      this.offer(id, 'announce', isOwn);
    }
  }

  receive(id: string, { topic, body }: Letter): void {
    const { seal, book, registry } = this.member;
    this.checksums.note(id, body);
    this.onBroker.delete(id);
    try {
      // An emptied topic is a loss to repair. To forget a device is a decision like any other.
      if (body.length === 0) return;
      const message = seal.read(topic, body, decisionMessage);
      const spelled = registry.protocols.spell(id, message.protocol);
      if (message.id !== id || spelled !== id) throw malformed(topic, 'its id is not that of its topic');
      this.onBroker.set(id, message.decisions);
      book.receive(id, message.protocol, message.decisions);
    } finally {
      this.offer(id, 'restore', false);
    }
  }

  receiveCommand({ topic, body, retain }: Letter): void {
    const { seal, book, registry, clock, report } = this.member;
    const order = toOrder(seal.read(topic, body, commandMessage), registry);
    if (retain)
      throw malformed(topic, 'a command must not be retained, as it would return at every connection');
    book.revise(order.id, order.protocol, (entry) => {
      const decisions = obey(entry.decisions, order, clock.now());
      if (!(decisions instanceof EdgeError)) return { ...entry, decisions };
      report(decisions);
      return entry;
    });
  }

  private isBehind(id: string): boolean {
    const known = this.member.book.get(id)?.decisions;
    return known !== undefined && !includes(this.onBroker.get(id) ?? UNDECIDED, known);
  }

  private offer(id: string, how: 'announce' | 'restore', isOwn: boolean): void {
    const topic = this.member.topics.decision(id);
    if (this.isBehind(id)) this.publisher[how](topic, () => this.compose(id, topic), isOwn);
    else this.publisher.settle(topic);
  }

  private compose(id: string, topic: string): string | undefined {
    const entry = this.member.book.get(id);
    if (!entry || !this.isBehind(id)) return undefined;
    this.checksums.owe();
    this.onBroker.set(id, entry.decisions);
    return this.member.seal.write(topic, { id, protocol: entry.protocol, decisions: entry.decisions });
  }
}
