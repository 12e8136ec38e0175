import { isDeepStrictEqual } from 'node:util';
import type { Stop } from '../../../base/clock';
import { EdgeError } from '../../../base/errors';
import { Tally } from '../../../base/tally';
import { isObject, type Fields } from '../../../base/values';
import type { Hub } from '../protocol/channel';
import type { Member } from '../state/member';
import { describeDevices, patchFor } from './twin-document';

// Every report and event counts towards the hub's daily quota, which is 8,000 on the free tier.
const DECISION_PAUSE_MS = 1000;
const DISCOVERY_PAUSE_MS = 30_000;
const MOST_EVENTS_AN_HOUR = 100;
const HOUR_MS = 3_600_000;
const GATHER_MS = 500;

/** Tells the hub what this gateway has discovered and decided: in the twin, and with an event for each discovery. */
export class TwinReporter {
  /** How many devices the twin has no room for. */
  omitted = 0;
  /** `undefined` until the twin has been read on this connection. */
  private told: Fields | undefined;
  private others: Fields = {};
  private reportedAt = -Infinity;
  private reports = 0;
  private due: { at: number; cancel: Stop } | undefined;
  private lastReport: Promise<void> = Promise.resolve();
  private readonly events = new Tally(HOUR_MS);
  private readonly stops: Stop[];
  private isStopped = false;

  constructor(
    private readonly member: Member,
    private readonly hub: Hub,
  ) {
    const { registry, decisionStore } = member;
    this.stops = [
      decisionStore.revised.listen(() => this.plan(DECISION_PAUSE_MS)),
      registry.discovered.listen((id) => this.announce(id)),
      registry.changed.listen(({ id, before, after }) => {
        if (before && after?.services && !isDeepStrictEqual(before.services, after.services))
          this.announce(id);
        this.plan(this.reports < 3 ? DECISION_PAUSE_MS : DISCOVERY_PAUSE_MS);
      }),
      hub.changed.listen(() => {
        if (hub.fault() !== undefined) this.told = undefined;
      }),
    ];
    // Those that were discovered while the site's record was being read.
    for (const { id, firstSeen } of registry.all())
      if ((firstSeen ?? 0) >= member.joinedAt) this.announce(id);
  }

  /** Takes the reported properties as the hub holds them. Later ones may be older than this gateway's last report. */
  resume({ edge, ...others }: Fields): void {
    this.told ??= isObject(edge) ? edge : {};
    this.others = Object.fromEntries(Object.entries(others).filter(([key]) => !key.startsWith('$')));
    this.plan(DECISION_PAUSE_MS);
  }

  stop(): void {
    this.isStopped = true;
    for (const stop of this.stops) stop();
    this.due?.cancel();
  }

  private plan(pauseMs: number): void {
    const { clock } = this.member;
    const at = Math.max(clock.elapsed() + GATHER_MS, this.reportedAt + pauseMs);
    if (this.isStopped || !this.told || (this.due && this.due.at <= at)) return;
    this.due?.cancel();
    const cancel = clock.after(at - clock.elapsed(), () => {
      this.due = undefined;
      this.lastReport = this.lastReport.then(() => this.report());
    });
    this.due = { at, cancel };
  }

  private async report(): Promise<void> {
    const { registry, decisionStore, site, gateway, clock, report } = this.member;
    await decisionStore.idle();
    const { told } = this;
    if (!told || this.isStopped) return;
    const untold = [...decisionStore.ids()]
      .map((id) => ({ id, entry: decisionStore.get(id) }))
      .filter(({ entry }) => entry?.untold);
    const { devices, omitted } = describeDevices(registry.all(), this.others);
    const edge = { site, gateway, devices, omitted };
    const patch = patchFor(told, edge);
    if (omitted > 0 && this.omitted === 0) report(twinFull(omitted));
    this.omitted = omitted;
    try {
      if (Object.keys(patch).length > 0) {
        this.reportedAt = clock.elapsed();
        this.reports += 1;
        await this.hub.report({ edge: patch });
        if (this.told === told) this.told = edge;
      }
      for (const { id, entry } of untold)
        decisionStore.revise(id, entry?.protocol ?? '', (now) =>
          now.decisions === entry?.decisions ? { ...now, untold: false } : now,
        );
    } catch (error) {
      if (this.hub.fault() === undefined) report(error);
      this.plan(DISCOVERY_PAUSE_MS);
    }
  }

  private announce(id: string): void {
    const { registry, site, gateway, clock, report } = this.member;
    const device = registry.get(id);
    if (!device) return;
    const count = this.events.add(clock.elapsed());
    if (count > MOST_EVENTS_AN_HOUR) {
      const message = `More than ${MOST_EVENTS_AN_HOUR} devices were discovered within an hour. The rest get no event, to spare the hub's quota. Filter the scan.`;
      if (count === MOST_EVENTS_AN_HOUR + 1) report(new EdgeError('TOO_MANY_DISCOVERIES', message));
      return;
    }
    const { protocol, name, model, maker, rssi, services } = device;
    const timestamp = new Date(clock.now()).toISOString();
    const event = {
      deviceId: id,
      site,
      gatewayId: gateway,
      timestamp,
      protocol,
      name,
      model,
      maker,
      rssi,
      services,
    };
    this.hub.sendEvent({ event: 'discovered', ...event }).catch(report);
  }
}

export function twinFull(omitted: number): EdgeError {
  const message = `The twin's 32 KB are full, and ${omitted} devices are left out of it. Forget some or filter the scan; the direct method edgeDecide reaches them all.`;
  return new EdgeError('TWIN_FULL', message);
}
