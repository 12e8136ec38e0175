import type { Clock } from '../../base/clock';
import { ClockWatch, corrected, type ClockStep } from '../../base/clock-steps';
import type { DeviceRecord } from '../model/device';
import { eventEntry } from './audit';
import type { DeviceTable } from './device-table';
import type { Persistence } from './persistence';

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

type Times = Pick<DeviceRecord, 'firstSeen' | 'lastSeen' | 'decidedAt'>;

interface Parts {
  readonly table: DeviceTable;
  readonly persistence: Persistence;
  readonly clock: Clock;
  readonly isInSite: () => boolean;
}

function describe({ byMs }: ClockStep): string {
  const ms = Math.abs(byMs);
  const [unit, size] = UNITS.find(([, each]) => ms >= each) ?? UNITS[3];
  return `${byMs > 0 ? 'forward' : 'back'} by ${Number((ms / size).toFixed(1))} ${unit}`;
}

/** When the wall clock is set, corrects the times that the registry has taken from it, and notes the step in the trail. */
export class ClockCorrection {
  /** For whatever gives the registry a time: it reports a step before it tells the time after it. */
  readonly clock: Clock;
  private readonly watch: ClockWatch;
  /** Times from the disk stay: a Pi's clock restarts near them, but they were taken from another run of it. */
  private readonly loaded = new Map<string, Times>();

  constructor(private readonly parts: Parts) {
    const { clock, table } = parts;
    this.watch = new ClockWatch(clock, (step) => this.correct(step));
    this.clock = { ...clock, now: () => this.watch.now() };
    table.changed.listen(({ id, after }) => {
      if (!after) this.loaded.delete(id);
    });
  }

  noteLoaded({ id, firstSeen, lastSeen, decidedAt }: DeviceRecord): void {
    this.loaded.set(id, { firstSeen, lastSeen, decidedAt });
  }

  stop(): void {
    this.watch.stop();
  }

  private correct(step: ClockStep): void {
    const { table, persistence } = this.parts;
    table.shiftTimes(step);
    for (const record of table.records()) this.retime(record, ['firstSeen', 'lastSeen'], step);
    persistence.stateChanged.emit();
    // The store's state tells why, if this cannot be saved.
    persistence.inTurn(() => this.correctDecisions(step)).catch(() => undefined);
  }

  /** In the store's turn, so that a decision that was on its way to the disk is among them. */
  private async correctDecisions(step: ClockStep): Promise<void> {
    const { table, persistence, isInSite } = this.parts;
    // A site has been told the time, orders nothing by it, and would take another for a new decision.
    if (!isInSite()) for (const record of table.records()) this.retime(record, ['decidedAt'], step);
    await persistence.retimeAudit((at) => corrected(at, step));
    await persistence.write([], [eventEntry('clock-set', 'clock', this.clock.now(), describe(step))]);
    void persistence.flush();
  }

  private retime(record: DeviceRecord, fields: readonly (keyof Times)[], step: ClockStep): void {
    const times = fields.flatMap((field) => {
      const time = record[field];
      if (time === null || time === this.loaded.get(record.id)?.[field]) return [];
      return corrected(time, step) === time ? [] : [[field, corrected(time, step)] as const];
    });
    if (times.length === 0) return;
    this.parts.persistence.unsaved.add(record.id);
    this.parts.table.retime(record.id, Object.fromEntries(times));
  }
}
