import type { Clock } from '../../base/clock';
import { EdgeError } from '../../base/errors';
import { Backoff, sleep } from '../../base/waiting';
import type { DeviceRecord, ServiceSummary } from '../../devices/model/device';
import type { Directory } from '../../devices/model/directory';
import { connectFailed, notHeard } from '../radio/link-errors';
import { LinkPool } from './links/link-pool';
import { broadcasts, identify, isConnectedModel } from './recognition/models';
import type { Scheduler } from './links/scheduler';

const ATTEMPTS = 3;
const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 60_000;
/** A person is waiting for the answer. */
const REQUEST_MS = 25_000;

/** Stores a device's services, and the model that they show. */
export function noteServices(directory: Directory, id: string, services: readonly ServiceSummary[]): void {
  directory.annotate(id, { services, ...identify(services, directory.get(id)?.model) });
}

const mayInspect = (record: DeviceRecord | undefined): boolean => !!record && record.status !== 'denied';

function cancelled(id: string): EdgeError {
  return new EdgeError('CANCELLED', `A decision or a deploy ended the inspection of ${id}. Try again.`);
}

interface Inspection {
  readonly status: DeviceRecord['status'];
  readonly cancel: AbortController;
}

/** Lists the services of devices that have no plan yet, and of any on request. It never reads or writes a value. */
export class Inspector {
  // One that has been given up stays here, so that only a new decision or a deploy starts it again.
  private readonly inspections = new Map<string, Inspection>();
  private readonly running = new Set<Promise<void>>();
  // The directory bounds these, and asks once at a time for a device.
  private readonly requests = new Map<string, AbortController>();
  // One at a time: a crowd of strangers must not take the links from approved devices.
  private readonly slots = new LinkPool(1);

  constructor(
    private readonly scheduler: Scheduler,
    private readonly directory: Directory,
    private readonly clock: Clock,
  ) {}

  /** Starts or cancels the inspection of a device, as its record now demands. */
  update(id: string, record: DeviceRecord | undefined): void {
    if (!mayInspect(this.directory.get(id))) this.requests.get(id)?.abort(cancelled(id));
    const status = record && this.wants(record) ? record.status : undefined;
    const current = this.inspections.get(id);
    if (current?.status === status) return;
    current?.cancel.abort();
    this.inspections.delete(id);
    if (status === undefined) return;
    const cancel = new AbortController();
    this.inspections.set(id, { status, cancel });
    const run = this.inspect(id, status, cancel.signal).finally(() => this.running.delete(run));
    this.running.add(run);
  }

  /** One attempt, ahead of the inspections that nobody waits for. It rejects with the reason for a failure. */
  async inspectNow(id: string, record: DeviceRecord | undefined): Promise<void> {
    if (!mayInspect(record)) {
      const message = `${id} is denied or not a listed Bluetooth device, so it is not connected to. Set it back to pending first.`;
      throw new EdgeError('CANNOT_INSPECT', message);
    }
    const cancel = new AbortController();
    this.requests.set(id, cancel);
    const run = this.answerRequest(id, cancel);
    this.running.add(run);
    await run.finally(() => {
      this.running.delete(run);
      if (this.requests.get(id) === cancel) this.requests.delete(id);
    });
  }

  async stop(): Promise<void> {
    for (const id of this.inspections.keys()) this.update(id, undefined);
    for (const [id, cancel] of this.requests) cancel.abort(cancelled(id));
    await Promise.allSettled(this.running);
  }

  private async answerRequest(id: string, cancel: AbortController): Promise<void> {
    const { signal } = cancel;
    if (!this.scheduler.isReady) throw connectFailed(id, 'the radio is off', 'See its status and the log');
    let late = notHeard(id);
    const stopDeadline = this.clock.after(REQUEST_MS, () => cancel.abort(late));
    try {
      const peer = await this.scheduler.find(id, signal);
      late = connectFailed(id, 'its services were not listed in time', 'Try again');
      noteServices(
        this.directory,
        id,
        await this.scheduler.withConnection(peer, signal, ({ summary }) => summary),
      );
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      stopDeadline();
    }
  }

  private wants({ status, services, plan, model }: DeviceRecord): boolean {
    if (services !== null || status === 'denied') return false;
    const { connectableFlag, readsOnConnect } = this.scheduler.radio.capabilities;
    // Where adverts do not tell, dialling each sensor that only broadcasts would keep the others waiting for hours.
    const mayAnswer = connectableFlag || !broadcasts(model);
    if (status === 'approved') return plan === null && mayAnswer;
    if (readsOnConnect) return false;
    const { inspect } = this.directory;
    return inspect === 'all' || (inspect === 'known' && isConnectedModel(model));
  }

  private async inspect(id: string, status: DeviceRecord['status'], signal: AbortSignal): Promise<void> {
    const backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
    // An approved device may have no other way to get its plan, so it is tried for longer.
    let attemptsLeft = status === 'approved' ? 3 * ATTEMPTS : ATTEMPTS;
    while (!signal.aborted) {
      try {
        noteServices(this.directory, id, await this.listServices(id, signal));
        return;
      } catch {
        if (this.scheduler.isReady && --attemptsLeft === 0) return;
        await sleep(this.clock, backoff.next(), signal);
      }
    }
  }

  private async listServices(id: string, signal: AbortSignal): Promise<ServiceSummary[]> {
    const peer = await this.scheduler.find(id, signal);
    const lease = await this.slots.acquire(id, signal);
    try {
      return await this.scheduler.withConnection(peer, signal, ({ summary }) => summary);
    } finally {
      lease.release();
    }
  }
}
