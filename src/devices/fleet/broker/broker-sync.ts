import type { Stop } from '../../../base/clock';
import { toEdgeError } from '../../../base/errors';
import { Backoff, sleep } from '../../../base/waiting';
import type { Hearing } from '../../model/api-types';
import { forEachYielding } from '../../../base/yielding';
import { BrokerSession, nameTaken, statusText } from './broker-session';
import type { Channel, ChannelConnection, OpenChannel } from '../protocol/channel';
import type { Member, Sync } from '../state/member';
import { PlanAssignment } from '../state/plan-assignment';
import { GatewayTable } from '../state/gateway-table';

// For so long after a start, plans wait for the site to say whose they are.
const STARTUP_WAIT_MS = 10_000;
const GATHER_MS = 100;
// Pending devices expire, also those that only another gateway hears.
const RELIST_MS = 10 * 60_000;
const FIRST_RETRY_MS = 30_000;
const LONGEST_RETRY_MS = 10 * 60_000;
// The first is this gateway's last start, and a broker that is restored from its disk may bring that back.
const MOST_OTHER_RUNS = 2;

/** A site that meets at an MQTT broker. */
export class BrokerSync implements Sync {
  private readonly channel: Channel;
  private readonly assignment: PlanAssignment;
  private readonly stops: Stop[];
  private session: BrokerSession | undefined;
  /** The last one heard, which is still shown while cut off. */
  private gatewayTable = new GatewayTable();
  private isConnected = false;
  private problem: string | null = null;
  private cancelReview: Stop | undefined;
  private serving: AbortController | undefined;
  private otherRuns = 0;

  constructor(
    private readonly member: Member,
    open: OpenChannel,
  ) {
    const { registry, gateway, clock, topics } = member;
    this.assignment = new PlanAssignment(registry, gateway, clock);
    this.channel = open({ topic: topics.gateway(gateway), text: statusText(member, false) });
    this.stops = [
      this.channel.opened.listen((connection) => void this.serve(connection)),
      this.channel.failed.listen((error) => this.cutOff(error.message)),
      registry.changed.listen(({ id, before, after }) => {
        if (!before && after) queueMicrotask(() => this.list(id));
        this.assignment.review(id);
      }),
      clock.after(STARTUP_WAIT_MS, () => {
        if (!this.session) this.assignment.cutOff();
      }),
      clock.every(RELIST_MS, () => void this.listAll()),
    ];
  }

  overview(): ReturnType<Sync['overview']> {
    const { isConnected: connected, problem } = this;
    return { connected, problem, gateways: this.gatewayTable.list() };
  }

  heardBy(id: string): readonly Hearing[] {
    return this.gatewayTable.heardBy(id);
  }

  readBy(id: string): string | null {
    return this.runsHere(id) ? this.member.gateway : this.assignment.readBy(id);
  }

  runsHere(id: string): boolean {
    return this.assignment.runsHere(id);
  }

  async close(): Promise<void> {
    for (const stop of this.stops) stop();
    this.leave();
    this.isConnected = false;
    this.cancelReview?.();
    this.assignment.stop();
    await this.channel.close();
  }

  private async serve(connection: ChannelConnection): Promise<void> {
    this.leave();
    const { signal } = (this.serving = new AbortController());
    void connection.ended.then(() => signal.aborted || this.leave());
    const backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
    while (!(await this.tryToJoin(connection))) {
      await sleep(this.member.clock, backoff.next(), signal);
      if (signal.aborted) return;
    }
  }

  /** A session that fails, as when the broker does not allow a topic, goes on taking in what it can until the next. */
  private async tryToJoin(connection: ChannelConnection): Promise<boolean> {
    this.session?.stop();
    const session = (this.session = new BrokerSession(this.member, connection, {
      onOwnName: (isThisRun) => this.noteRun(isThisRun),
      onPossibleLoss: () => void this.serve(connection),
    }));
    try {
      await session.catchUp();
    } catch (thrown) {
      if (this.session !== session) return false;
      const error = toEdgeError(thrown);
      this.member.report(error);
      this.cutOff(error.message);
      return false;
    }
    if (this.session === session) this.join(session.gatewayTable);
    return true;
  }

  private leave(): void {
    this.serving?.abort();
    this.session?.stop();
    this.session = undefined;
  }

  /** Gateways of one name have one client id, so they push each other off the broker and never meet. */
  private noteRun(isThisRun: boolean): void {
    this.otherRuns = isThisRun ? 0 : this.otherRuns + 1;
    if (this.otherRuns > MOST_OTHER_RUNS) this.member.report(nameTaken(this.member.gateway));
  }

  private join(gatewayTable: GatewayTable): void {
    const { registry, clock } = this.member;
    this.gatewayTable = gatewayTable;
    this.isConnected = true;
    this.problem = null;
    gatewayTable.heardChanged.listen((id) => {
      this.list(id);
      this.assignment.review(id);
      registry.touch(id);
    });
    gatewayTable.gatewaysChanged.listen(() => {
      this.cancelReview ??= clock.after(GATHER_MS, () => {
        this.cancelReview = undefined;
        this.assignment.reviewAll();
        void this.listAll();
        registry.stateChanged.emit();
      });
    });
    this.assignment.join(gatewayTable);
    void this.listAll();
    registry.stateChanged.emit();
  }

  private cutOff(problem: string | null): void {
    this.isConnected = false;
    this.problem = problem;
    this.assignment.cutOff();
    this.member.registry.stateChanged.emit();
  }

  private listAll(): Promise<void> {
    return forEachYielding(this.gatewayTable.ids(), (id) => this.list(id));
  }

  /** Shows here what other gateways have discovered. One that is gone keeps no pending device on the list. */
  private list(id: string): void {
    if (!this.isConnected) return;
    const { gatewayTable, member } = this;
    const isDecided = (member.registry.get(id)?.status ?? 'pending') !== 'pending';
    const reports = gatewayTable
      .reportsOf(id)
      .filter(([gateway]) => gateway !== member.gateway && (isDecided || gatewayTable.isOnline(gateway)));
    const best =
      reports.find(([, { services }]) => services) ?? reports.find(([, { model }]) => model) ?? reports[0];
    if (best) member.registry.report(id, best[1]);
  }
}
