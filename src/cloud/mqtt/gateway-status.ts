import type { IClientOptions } from 'mqtt';
import type { Clock } from '../../base/clock';
import { EdgeError, invalidSetting, toEdgeError } from '../../base/errors';
import { quote } from '../../base/text';
import { Backoff, sleep } from '../../base/waiting';
import type { Dialect, Publication } from '../model/dialect';
import { compileTopic } from '../model/topic';
import type { Link } from './link';

export interface StatusOptions {
  readonly link: Link;
  readonly dialect: Dialect;
  readonly clock: Clock;
  readonly onFault: (error: EdgeError) => void;
}

const KEPT = { qos: 1, retain: true } as const;

export function compileStatusTopic(template: string, gatewayId: string): string {
  try {
    return compileTopic(template, gatewayId)({});
  } catch {
    throw invalidSetting(
      'statusTopic',
      'must be a topic without + or #, and only {{gatewayId}} can stand in braces',
    );
  }
}

/** What the broker publishes for a gateway that vanishes without a goodbye. */
export function lastWill(topic: string): IClientOptions['will'] {
  return { topic, payload: Buffer.from('offline'), ...KEPT };
}

/** The uplinks of this process. Two copies of one share a status topic, and neither may speak for both. */
const announcers = new Set<StatusAnnouncer>();

/** Keeps the retained status true. Not through the outbox, where it would wait behind the backlog. */
export class StatusAnnouncer {
  private readonly closing = new AbortController();
  private round = 0;

  constructor(
    private readonly topic: string,
    private readonly options: StatusOptions,
  ) {
    announcers.add(this);
    options.link.changed.listen(() => void this.announce());
  }

  /** A broker keeps the will to itself when it is told goodbye, so this goes before that. */
  async signOff(): Promise<void> {
    this.closing.abort();
    announcers.delete(this);
    const { link, dialect } = this.options;
    const isShared = this.copies().some(
      ({ options }) => options.link.online && options.dialect.label === dialect.label,
    );
    if (!isShared) await link.online?.deliver(this.publication('offline')).catch(() => undefined);
  }

  /** For after the connection has ended, which may have set off its will. */
  handOver(): void {
    for (const copy of this.copies()) void copy.announce();
  }

  private copies(): StatusAnnouncer[] {
    return [...announcers].filter(({ topic }) => topic === this.topic);
  }

  private publication(status: 'online' | 'offline'): Publication {
    return { topic: this.topic, body: Buffer.from(status), options: KEPT };
  }

  /** A refusal may pass, and until then the broker says `offline`. */
  private async announce(): Promise<void> {
    const { link, clock, onFault } = this.options;
    const round = ++this.round;
    const backoff = new Backoff(1000, 300_000);
    while (round === this.round && link.online && !this.closing.signal.aborted) {
      const error = await link.online.deliver(this.publication('online')).then(() => undefined, toEdgeError);
      if (error?.code !== 'MESSAGE_REJECTED') return;
      onFault(
        new EdgeError(
          'STATUS_REJECTED',
          `The status on ${quote(this.topic)} was not published. ${error.message}`,
        ),
      );
      await sleep(clock, backoff.next(), this.closing.signal);
    }
  }
}
