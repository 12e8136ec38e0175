import type { Clock } from '../../../base/clock';
import { codeOf, EdgeError } from '../../../base/errors';
import { sleep } from '../../../base/waiting';
import type { Characteristic } from '../../radio/radio';
import { badAnswer, requestValue } from './request';
import type { Connection } from '../links/connection';
import { whyUndecodable } from '../model/decode-fault';
import type { ValuesEvent } from '../model/events';
import type { FaultTracker } from './fault-tracker';
import type {
  NotifyStep,
  OnceStep,
  PeriodicStep,
  Readings,
  Request,
  Step,
  Target,
  TimedStep,
} from '../model/steps';
import { ReadSchedule } from './read-schedule';

const WARM_UP_POLL_MS = 200;

/** Carries out a device's steps over whatever connection there is, and remembers what is done and due. */
export class StepRunner {
  private readonly schedule: ReadSchedule;
  private readonly doneOnce = new Set<Step>();
  private readonly cutShort = new Set<Step>();
  private switchedOnAt = 0;

  constructor(
    private readonly steps: readonly Step[],
    private readonly clock: Clock,
    private readonly faults: FaultTracker,
    /** Once it aborts, nothing but an exit write is started, and nothing is emitted. */
    private readonly stopping: AbortSignal,
    private readonly onValues: (values: ValuesEvent) => void,
  ) {
    this.schedule = new ReadSchedule(steps.filter((step) => 'intervalMs' in step));
  }

  /** On the clock's `elapsed`; `Infinity` if there are no periodic reads. */
  get nextRoundAt(): number {
    return this.schedule.next;
  }

  /** Runs the one-time reads, init writes and subscriptions in the order of the plan, and then those of flows. */
  async setUp(connection: Connection, subscriptions: readonly NotifyStep[]): Promise<void> {
    const info: Readings = {};
    try {
      for (const step of [...this.steps, ...subscriptions]) {
        if (this.stopping.aborted) return;
        if (step.type === 'write_at_init') {
          await this.attempt(connection, step, (found) => connection.write(found, step.data));
        } else if (step.type === 'read_notify') {
          await this.attempt(connection, step, (found) => this.subscribe(connection, step, found));
        } else if (step.type === 'read_once' && !this.doneOnce.has(step)) {
          await this.run(connection, step, info, () => this.doneOnce.add(step));
        }
      }
    } finally {
      this.switchedOnAt = this.clock.elapsed();
      this.emit('info', info);
    }
  }

  /** Runs all that is due, and tells whether there was any. If the link ends midway, what was read is sent, and the rest stays due. */
  async round(connection: Connection): Promise<boolean> {
    const payload: Readings = {};
    const done: TimedStep[] = [];
    try {
      for (const step of this.schedule.dueAt(this.clock.elapsed())) {
        if (this.stopping.aborted) break;
        if (step.type === 'request' && connection.isAnswerOverdue) continue;
        if (step.type === 'request' && step.applies?.() === false) {
          this.faults.suspend(step);
          done.push(step);
        } else {
          await this.run(connection, step, payload, () => done.push(step));
        }
      }
      return done.length > 0;
    } finally {
      if (done.length > 0) this.schedule.markRead(done, this.clock.elapsed());
      this.emit('readings', payload);
    }
  }

  request(connection: Connection, request: Request): Promise<Buffer | undefined> {
    return requestValue(connection, request, this.clock, this.stopping);
  }

  async exit(connection: Connection): Promise<void> {
    for (const step of this.steps) {
      if (step.type === 'write_at_exit') {
        await this.attempt(connection, step, (found) => connection.write(found, step.data));
      }
    }
  }

  private async run(
    connection: Connection,
    step: OnceStep | TimedStep,
    into: Readings,
    markDone: () => void,
  ): Promise<void> {
    try {
      await this.attempt(connection, step, async (found) => {
        if (step.type === 'write_periodic') return connection.write(found, step.data);
        const data = await (step.type === 'request'
          ? this.request(connection, step)
          : this.read(connection, step, found));
        if (data) Object.assign(into, decoded(connection, step, data, step.decode));
      });
    } catch (error) {
      // A read that hangs ends the link. Were it still due, it would keep those after it from ever being read.
      // So would one at which the device hangs up; that may be chance, so it gets a second try.
      if (codeOf(error) === 'GATT_TIMEOUT' || this.cutShort.delete(step)) {
        markDone();
        // The fault is the step's, and stands although no link may be wanted until it is next due.
        if (!this.stopping.aborted) this.faults.raise(step, error);
        this.faults.markTold('link', error);
      } else this.cutShort.add(step);
      throw error;
    }
    this.cutShort.delete(step);
    markDone();
  }

  private async read(
    { link }: Connection,
    step: OnceStep | PeriodicStep,
    source: Characteristic,
  ): Promise<Buffer | undefined> {
    const warmAt = this.switchedOnAt + ((step.type === 'read_periodic' && step.warmUpMs) || -Infinity);
    let data = await link.read(source);
    while (this.clock.elapsed() < warmAt && data.every((byte) => byte === 0)) {
      await sleep(this.clock, WARM_UP_POLL_MS, this.stopping);
      if (this.stopping.aborted) return undefined;
      data = await link.read(source);
    }
    return data;
  }

  subscribe(connection: Connection, step: NotifyStep, source: Characteristic): Promise<void> {
    const decode = step.decoder();
    const join = step.createJoiner?.();
    return connection.subscribe(source, step, (packet) => {
      if (this.stopping.aborted) return;
      for (const data of join?.(packet, this.clock.elapsed()) ?? [packet]) {
        try {
          if (data instanceof Error) throw badAnswer(connection, source, data.message);
          for (const payload of decoded(connection, step, data, decode))
            this.emit('notification', payload, source);
          this.faults.suspend(step);
        } catch (error) {
          this.faults.raise(step, error);
        }
      }
    });
  }

  /** A step that fails is a fault of its own, and the others go on. Only the end of the link is thrown. */
  private async attempt(
    connection: Connection,
    step: Step,
    action: (found: Characteristic) => Promise<void>,
  ): Promise<void> {
    if (step.optional && !connection.find(step)) return;
    try {
      await action(connection.require(step));
      this.faults.suspend(step);
    } catch (error) {
      if (connection.isEndedBy(error)) throw error;
      this.faults.raise(step, error);
    }
  }

  private emit(event: ValuesEvent['event'], payload: Readings, source?: Characteristic): void {
    if (this.stopping.aborted || Object.keys(payload).length === 0) return;
    this.onValues({ event, payload, timestamp: this.clock.now(), source });
  }
}

export function decoded<T>(
  { link }: Connection,
  { uuid }: Target,
  data: Buffer,
  decode: (data: Buffer) => T,
): T {
  try {
    return decode(data);
  } catch (error) {
    const value = `${data.length} bytes from ${uuid} on ${link.peer.address}`;
    const message = `Could not decode ${value}: ${whyUndecodable(error)}. Check the profile or decode that it is read with.`;
    throw new EdgeError('DECODE_FAILED', message, 'cannot decode');
  }
}
