import type { Clock } from '../../base/clock';
import { EdgeError, toEdgeError } from '../../base/errors';
import { sleep, withDeadline } from '../../base/waiting';
import type { Change } from '../store/changes';
import type { DeviceRecord } from '../model/device';
import type { DeviceTable } from '../store/device-table';
import type { JoinWindow } from './permit-join';
import { judgeBy, type Judge, type Rule, type Verdict } from './rules';
import { isStrongEnough } from '../model/signal-strength';

/** Decided devices are never dropped, so forged addresses that fit a rule could otherwise fill the disk. */
export const MAX_AUTOMATIC = 10_000;
const WRITE_GAP_MS = 200;
const WRITE_DEADLINE_MS = 5000;
const PAUSE_AFTER_FAULT_MS = 10_000;
const JOINED: Verdict = { status: 'approved', by: 'rule:permit-join' };

export interface AdmissionSettings {
  readonly rules?: readonly Rule[];
  /** The least signal of a device that permit-join approves. */
  readonly joinMinRssi?: number;
}

interface Parts {
  readonly table: DeviceTable;
  readonly join: JoinWindow;
  readonly clock: Clock;
  readonly apply: (changes: () => Change[]) => Promise<unknown>;
  readonly fault: (error: EdgeError) => void;
}

interface Round {
  readonly verdicts: Map<string, Verdict>;
  readonly ended: Promise<void>;
}

/** Decides pending devices by rules and permit-join. A crowd's verdicts share one write. */
export class Admission {
  private judge: Judge = judgeBy([]);
  private joinMinRssi: number | undefined;
  private readonly underWay = new Map<string, Promise<void>>();
  private gathering: Round | undefined;
  private lastRound: Promise<void> = Promise.resolve();
  private nextWriteAt = -Infinity;
  private pausedUntil: number | undefined;
  private toldCode: string | undefined;
  private readonly stopping = new AbortController();

  constructor(private readonly parts: Parts) {}

  configure({ rules = [], joinMinRssi }: AdmissionSettings): void {
    this.judge = judgeBy(rules);
    this.joinMinRssi = joinMinRssi;
  }

  /** For a device whose verdict is on its way to the disk: resolves when it has arrived, failed or is overdue. */
  deciding(id: string): Promise<void> | undefined {
    return this.underWay.get(id);
  }

  /** For each sighting of a pending device that no person holds. */
  verdictOn(record: DeviceRecord, rssi: number | undefined): Verdict | undefined {
    const { join, table, clock } = this.parts;
    const verdict =
      this.judge(record, rssi) ??
      (join.isOpen && isStrongEnough(rssi, this.joinMinRssi) ? JOINED : undefined);
    if (!verdict || this.underWay.has(record.id) || this.stopping.signal.aborted) return undefined;
    if (this.pausedUntil !== undefined && clock.elapsed() < this.pausedUntil) return undefined;
    if (table.automatic + this.underWay.size < MAX_AUTOMATIC) return verdict;
    this.tellFull();
    return undefined;
  }

  submit(id: string, verdict: Verdict): void {
    this.gathering ??= this.startRound();
    this.gathering.verdicts.set(id, verdict);
    this.underWay.set(id, this.gathering.ended);
    this.parts.table.pin(id);
  }

  get isBusy(): boolean {
    return this.underWay.size > 0;
  }

  /** Writes what has been gathered without further pause, and gathers no more. */
  stop(): Promise<void> {
    this.stopping.abort();
    return this.lastRound;
  }

  private startRound(): Round {
    const verdicts = new Map<string, Verdict>();
    this.lastRound = this.lastRound.then(() => this.write(verdicts));
    return { verdicts, ended: this.lastRound };
  }

  private async write(verdicts: ReadonlyMap<string, Verdict>): Promise<void> {
    const { clock, table, apply } = this.parts;
    const pauseMs = this.nextWriteAt - clock.elapsed();
    if (pauseMs > 0) await sleep(clock, pauseMs, this.stopping.signal);
    this.gathering = undefined;
    // Asked again when its turn has come: a person may have been quicker.
    const changes = (): Change[] =>
      [...verdicts].flatMap(([id, { status, by }]) => {
        const device = table.get(id);
        return device?.record.status === 'pending' && !device.held ? { id, edit: { status }, by } : [];
      });
    const slow = (): EdgeError =>
      new EdgeError('STORE_UNAVAILABLE', 'The decisions of rules are slow to be saved. Check the disk.');
    try {
      await withDeadline(clock, WRITE_DEADLINE_MS, apply(changes), slow);
      if (this.pausedUntil !== undefined) this.toldCode = this.pausedUntil = undefined;
    } catch (error) {
      this.pausedUntil = clock.elapsed() + PAUSE_AFTER_FAULT_MS;
      this.tell(toEdgeError(error));
    }
    this.nextWriteAt = clock.elapsed() + WRITE_GAP_MS;
    for (const id of verdicts.keys()) {
      this.underWay.delete(id);
      table.unpin(id);
    }
  }

  private tellFull(): void {
    if (this.toldCode === 'RULES_FULL') return;
    const message = `Rules and permit-join have decided ${MAX_AUTOMATIC} devices, so further ones stay pending. Narrow the rules, and forget the devices that you do not need.`;
    this.tell(new EdgeError('RULES_FULL', message));
  }

  private tell(error: EdgeError): void {
    if (error.code !== this.toldCode) this.parts.fault(error);
    this.toldCode = error.code;
  }
}
