import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../../../base/clock';
import { Signal } from '../../../base/signal';
import type { Registry } from '../../registry';
import { forEachYielding } from '../../../base/yielding';
import type { HeardReport } from '../protocol/messages';

// Of pending devices. An approved one is always reported, as its plan would else run nowhere.
const MOST_RECOGNISED = 10_000;
const MOST_STRANGERS = 1000;
// A full list pushes devices out that are still there. Withdrawn at once, they would push others out across the site.
const LINGER_MS = 5 * 60_000;
const GATHER_MS = 250;
const SWEEP_MS = 30_000;
// A signal wanders by several dB at rest, which must neither cause traffic nor move a plan.
const NOTABLE_DB = 8;
const SMOOTHING = 0.25;

interface Heard {
  /** Which limit it counts against. */
  readonly kind: 'approved' | 'recognised' | 'stranger';
  at: number;
  level?: number;
  report?: HeardReport;
}

/** What this gateway hears, as far as the site needs to know: it changes when a device comes, goes or moves. */
export class HeardDevices {
  readonly changed = new Signal<string>();
  private readonly heard = new Map<string, Heard>();
  private readonly freeSlots = { approved: Infinity, recognised: MOST_RECOGNISED, stranger: MOST_STRANGERS };
  private readonly due = new Set<string>();
  private cancelGathering: Stop | undefined;
  private readonly stops: Stop[];

  constructor(
    private readonly registry: Registry,
    private readonly clock: Clock,
  ) {
    this.stops = [
      registry.sighted.listen((id) => this.hear(id)),
      registry.changed.listen(({ id }) => {
        if (this.heard.has(id)) this.reviewSoon(id);
      }),
      registry.decided.listen(({ id, after }) => {
        if (!after) this.withdraw(id);
      }),
      clock.every(SWEEP_MS, () => void forEachYielding(this.heard.keys(), (id) => this.review(id, true))),
    ];
  }

  get(id: string): HeardReport | undefined {
    return this.heard.get(id)?.report;
  }

  ids(): Iterable<string> {
    return this.heard.keys();
  }

  stop(): void {
    for (const stop of this.stops) stop();
    this.cancelGathering?.();
  }

  private hear(id: string): void {
    const device = this.registry.get(id);
    if (!device || device.status === 'denied') return;
    let heard = this.heard.get(id);
    if (!heard) {
      const kind = device.status === 'approved' ? 'approved' : device.model ? 'recognised' : 'stranger';
      if (this.freeSlots[kind] === 0) return;
      this.freeSlots[kind] -= 1;
      this.heard.set(id, (heard = { kind, at: 0 }));
      this.reviewSoon(id);
    }
    heard.at = this.clock.elapsed();
    if (device.rssi === null) return;
    heard.level ??= device.rssi;
    heard.level += (device.rssi - heard.level) * SMOOTHING;
  }

  private withdraw(id: string): void {
    const heard = this.heard.get(id);
    if (!heard) return;
    this.heard.delete(id);
    this.freeSlots[heard.kind] += 1;
    if (heard.report) this.changed.emit(id);
  }

  private reviewSoon(id: string): void {
    this.due.add(id);
    this.cancelGathering ??= this.clock.after(GATHER_MS, () => {
      this.cancelGathering = undefined;
      const ids = [...this.due];
      this.due.clear();
      void forEachYielding(ids, (each) => this.review(each, false));
    });
  }

  private review(id: string, mayMove: boolean): void {
    const heard = this.heard.get(id);
    if (!heard) return;
    const { level, report: last } = heard;
    const listed = this.registry.get(id);
    const device = listed?.id === id ? listed : undefined;
    // A device that only the site has listed again is neither online nor offline here.
    const isOnline =
      this.registry.availability.isOnline(id) ?? (last && this.clock.elapsed() - heard.at < LINGER_MS);
    if (!isOnline || device?.status === 'denied') this.withdraw(id);
    else if (device) {
      const told = last?.rssi ?? null;
      const hasMoved =
        level !== undefined && (told === null || (mayMove && Math.abs(level - told) >= NOTABLE_DB));
      heard.report = {
        id,
        protocol: device.protocol,
        // One that was pushed out comes back without what had been learned of it.
        name: device.name ?? last?.name ?? null,
        model: device.model ?? last?.model ?? null,
        maker: device.maker ?? last?.maker ?? null,
        services: device.services ?? last?.services ?? null,
        rssi: hasMoved ? Math.round(level) : told,
      };
      if (!isDeepStrictEqual(heard.report, last)) this.changed.emit(id);
    }
  }
}
