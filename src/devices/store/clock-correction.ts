import type { Clock } from '../../base/clock';
import { ClockWatch, corrected, type ClockStep } from '../../base/clock-steps';
import type { DeviceRecord } from '../model/device';
import { eventEntry } from './audit';
import type { DeviceTable } from './device-table';
import type { Persistence } from './persistence';
import type { StoredDevice } from './stored-device';

// The two clocks may have drifted apart by less than a step.
const MARGIN_MS = 2000;
const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

type Times = Pick<DeviceRecord, 'firstSeen' | 'lastSeen' | 'decidedAt'>;

/** What the store held when this process first read it. Those times stay: the clock restarts near them, but they are right. */
export interface Baseline {
  readonly elapsed: number;
  readonly auditSeq: number;
  readonly times: Map<string, Times>;
}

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
  baseline: Baseline | undefined;
  private readonly watch: ClockWatch;
  private inherited: Baseline | undefined;

  constructor(private readonly parts: Parts) {
    const { clock, table } = parts;
    this.watch = new ClockWatch(clock, (step) => this.correct(step));
    this.clock = { ...clock, now: () => this.watch.now() };
    table.changed.listen(({ id, after }) => {
      if (!after) this.baseline?.times.delete(id);
    });
  }

  /** Goes on from the list that a deploy has closed, so that its times are corrected too. */
  takeOver(baseline: Baseline | undefined): void {
    this.inherited = baseline;
  }

  noteLoaded(devices: readonly StoredDevice[], auditSeq: number): void {
    const timesOf = ({ record: { id, firstSeen, lastSeen, decidedAt } }: StoredDevice): [string, Times] => [
      id,
      { firstSeen, lastSeen, decidedAt },
    ];
    this.baseline = this.inherited ?? {
      elapsed: this.clock.elapsed(),
      auditSeq,
      times: new Map(devices.map(timesOf)),
    };
    this.inherited = undefined;
  }

  stop(): void {
    this.watch.stop();
  }

  private correct(noticed: ClockStep): void {
    const { table, persistence, clock } = this.parts;
    if (!this.baseline) return;
    const { elapsed, auditSeq } = this.baseline;
    const step = { ...noticed, from: noticed.until - (clock.elapsed() - elapsed) - MARGIN_MS };
    table.shiftTimes(step);
    for (const record of table.records()) this.retime(record, ['firstSeen', 'lastSeen'], step);
    persistence.stateChanged.emit();
    // The store's state tells why, if this cannot be saved.
    persistence.inTurn(() => this.correctDecisions(step, auditSeq)).catch(() => undefined);
  }

  /** In the store's turn, so that a decision that was on its way to the disk is among them. */
  private async correctDecisions(step: ClockStep, auditSeq: number): Promise<void> {
    const { table, persistence, isInSite } = this.parts;
    // A site has been told the time, orders nothing by it, and would take another for a new decision.
    if (!isInSite()) for (const record of table.records()) this.retime(record, ['decidedAt'], step);
    await persistence.retimeAudit(auditSeq, (at) => corrected(at, step));
    await persistence.write([], [eventEntry('clock-set', 'clock', this.clock.now(), describe(step))]);
    void persistence.flush();
  }

  private retime(record: DeviceRecord, fields: readonly (keyof Times)[], step: ClockStep): void {
    const times = fields.flatMap((field) => {
      const time = record[field];
      if (time === null || time === this.baseline?.times.get(record.id)?.[field]) return [];
      return corrected(time, step) === time ? [] : [[field, corrected(time, step)] as const];
    });
    if (times.length === 0) return;
    this.parts.persistence.unsaved.add(record.id);
    this.parts.table.retime(record.id, Object.fromEntries(times));
  }
}
