import type { Stop } from '../../base/clock';
import type { Hearing } from '../api-types';
import { BrokerSession, presenceText } from './broker-session';
import type { Channel, Line, OpenChannel } from './channel';
import type { Member, Sync } from './member';
import { Readers } from './readers';
import { Roster } from './roster';

// For so long after a start, plans wait for the site to say whose they are.
const FIRST_WORD_MS = 10_000;
const GATHER_MS = 100;
// Pending devices expire, also those that only another gateway hears.
const RELIST_MS = 10 * 60_000;

/** A site that meets at an MQTT broker. */
export class BrokerSync implements Sync {
  private readonly channel: Channel;
  private readonly readers: Readers;
  private readonly stops: Stop[];
  private session: BrokerSession | undefined;
  /** The last one heard, which is still shown while cut off. */
  private roster = new Roster();
  private isConnected = false;
  private problem: string | null = null;
  private cancelReview: Stop | undefined;

  constructor(
    private readonly member: Member,
    open: OpenChannel,
  ) {
    const { registry, gateway, clock, topics } = member;
    this.readers = new Readers(registry, gateway, clock);
    this.channel = open({ topic: topics.gateway(gateway), text: presenceText(member, false) });
    this.stops = [
      this.channel.opened.listen((line) => void this.serve(line)),
      this.channel.failed.listen((error) => this.cutOff(error.message)),
      registry.changed.listen(({ id, before, after }) => {
        if (!before && after) queueMicrotask(() => this.list(id));
        this.readers.review(id);
      }),
      clock.after(FIRST_WORD_MS, () => {
        if (!this.session) this.readers.cutOff();
      }),
      clock.every(RELIST_MS, () => this.listAll()),
    ];
  }

  overview(): ReturnType<Sync['overview']> {
    const { isConnected: connected, problem } = this;
    return { connected, problem, gateways: this.roster.list() };
  }

  heardBy(id: string): readonly Hearing[] {
    return this.roster.heardBy(id);
  }

  readBy(id: string): string | null {
    return this.runsHere(id) ? this.member.gateway : this.readers.readBy(id);
  }

  runsHere(id: string): boolean {
    return this.readers.runsHere(id);
  }

  async close(): Promise<void> {
    for (const stop of this.stops) stop();
    this.session?.stop();
    this.session = undefined;
    this.isConnected = false;
    this.cancelReview?.();
    this.readers.stop();
    await this.channel.close();
  }

  private async serve(line: Line): Promise<void> {
    const session = (this.session = new BrokerSession(this.member, line));
    void line.ended.then(() => {
      session.stop();
      if (this.session === session) this.session = undefined;
    });
    try {
      await session.catchUp();
      if (this.session === session) this.join(session.roster);
    } catch (error) {
      // Such as a broker that does not allow the site's topics.
      if (this.session !== session) return;
      this.member.report(error);
      this.cutOff(error instanceof Error ? error.message : null);
    }
  }

  private join(roster: Roster): void {
    const { registry, clock } = this.member;
    this.roster = roster;
    this.isConnected = true;
    this.problem = null;
    roster.hearingChanged.listen((id) => {
      this.list(id);
      this.readers.review(id);
      registry.touch(id);
    });
    roster.gatewaysChanged.listen(() => {
      this.cancelReview ??= clock.after(GATHER_MS, () => {
        this.cancelReview = undefined;
        this.readers.reviewAll();
        registry.stateChanged.emit();
      });
    });
    this.listAll();
    this.readers.join(roster);
    registry.stateChanged.emit();
  }

  private cutOff(problem: string | null): void {
    this.isConnected = false;
    this.problem = problem;
    this.readers.cutOff();
    this.member.registry.stateChanged.emit();
  }

  private listAll(): void {
    for (const id of this.roster.ids()) this.list(id);
  }

  /** Shows here what other gateways have discovered. */
  private list(id: string): void {
    if (!this.isConnected) return;
    const reports = this.roster.reportsOf(id).filter(([gateway]) => gateway !== this.member.gateway);
    const best =
      reports.find(([, { services }]) => services) ?? reports.find(([, { model }]) => model) ?? reports[0];
    if (best) this.member.registry.report(id, best[1]);
  }
}
