import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../../base/clock';
import { Signal } from '../../base/signal';
import type { Registry } from '../registry';
import type { HearingReport } from './messages';

const MAX_REPORTS = 10_000;
const GATHER_MS = 250;
const SWEEP_MS = 30_000;
// A signal wanders by several dB at rest, which must neither cause traffic nor move a plan.
const NOTABLE_DB = 8;
const SMOOTHING = 0.25;

/** What this gateway hears, as far as the site needs to know: it changes when a device comes, goes or moves. */
export class Hearings {
  readonly changed = new Signal<string>();
  private readonly reports = new Map<string, HearingReport>();
  private readonly levels = new Map<string, number>();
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
        if (this.reports.has(id)) this.reviewSoon(id);
      }),
      clock.every(SWEEP_MS, () => {
        for (const id of this.reports.keys()) this.review(id, true);
      }),
    ];
  }

  get(id: string): HearingReport | undefined {
    return this.reports.get(id);
  }

  ids(): Iterable<string> {
    return this.reports.keys();
  }

  stop(): void {
    for (const stop of this.stops) stop();
    this.cancelGathering?.();
  }

  private hear(id: string): void {
    const device = this.registry.get(id);
    const isReported = this.reports.has(id);
    if (!device || (!isReported && (device.status === 'denied' || this.reports.size >= MAX_REPORTS))) return;
    if (device.rssi !== null) {
      const level = this.levels.get(id) ?? device.rssi;
      this.levels.set(id, level + (device.rssi - level) * SMOOTHING);
    }
    if (!isReported) this.reviewSoon(id);
  }

  private reviewSoon(id: string): void {
    this.due.add(id);
    this.cancelGathering ??= this.clock.after(GATHER_MS, () => {
      this.cancelGathering = undefined;
      const ids = [...this.due];
      this.due.clear();
      for (const each of ids) this.review(each, false);
    });
  }

  private review(id: string, mayMove: boolean): void {
    const view = this.registry.view(id);
    const last = this.reports.get(id);
    if (view?.id !== id || view.online === false || view.status === 'denied') {
      this.levels.delete(id);
      if (this.reports.delete(id)) this.changed.emit(id);
      return;
    }
    const level = this.levels.get(id);
    const told = last?.rssi ?? null;
    const hasMoved =
      level !== undefined && (told === null || (mayMove && Math.abs(level - told) >= NOTABLE_DB));
    const { protocol, name, model, maker, services } = view;
    const report = { id, protocol, name, model, maker, rssi: hasMoved ? Math.round(level) : told, services };
    if (isDeepStrictEqual(report, last)) return;
    this.reports.set(id, report);
    this.changed.emit(id);
  }
}
