import { isDeepStrictEqual } from 'node:util';
import type { Clock, Stop } from '../../base/clock';
import { EdgeError, toEdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import type { DeviceRecord, Plan } from '../../devices/device';
import type { Directory } from '../../devices/directory';
import { bluetooth } from '../protocol';
import type { SessionListener } from './events';
import { Inspector, noteServices } from './inspector';
import { addressed, linkMessage, valuesMessage, type Addressed, type GattMessage } from './messages';
import { compile } from './program';
import type { Scheduler } from './scheduler';
import { Session } from './session';

/** An approved device with a plan. */
interface Served {
  readonly plan: Plan;
  /** The latest, kept for the messages that follow its forgetting. */
  record: DeviceRecord;
  session?: Session;
  connected: boolean;
  problem: string | null;
}

export interface Counts {
  readonly devices: number;
  readonly connected: number;
  readonly troubled: number;
}

/** Keeps a session running for each approved device of a directory, as decisions and plans change. */
export class Communicator {
  readonly values = new Signal<GattMessage>();
  readonly links = new Signal<GattMessage>();
  readonly failed = new Signal<{ error: EdgeError; about: Addressed }>();
  readonly countsChanged = new Signal();
  private readonly served = new Map<string, Served>();
  private readonly leaving = new Map<string, Promise<void>>();
  private readonly inspector: Inspector;
  private stopListening: Stop | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly directory: Directory,
    private readonly clock: Clock,
  ) {
    this.inspector = new Inspector(scheduler, directory, clock);
  }

  get counts(): Counts {
    const all = [...this.served.values()];
    return {
      devices: all.filter(({ session, problem }) => session ?? problem).length,
      connected: all.filter(({ connected }) => connected).length,
      troubled: all.filter(({ problem }) => problem !== null).length,
    };
  }

  start(): void {
    if (this.stopListening) return;
    this.stopListening = this.directory.changed.listen(({ id }) => this.update(id));
    for (const { id } of [...this.directory.all()]) this.update(id);
  }

  /** Resolves when every device has had its exit writes and is disconnected, or time has run out. */
  async stop(): Promise<void> {
    this.stopListening?.();
    for (const [id, served] of this.served) this.dismiss(id, served);
    await Promise.all([this.inspector.stop(), ...this.leaving.values()]);
  }

  // It asks for the record afresh, as one change may set off another before every listener has heard the first.
  private update(id: string): void {
    const listed = this.directory.get(id);
    const isOurs = listed?.protocol === bluetooth.name && listed.id === id && bluetooth.parseId(id) === id;
    const record = isOurs ? listed : undefined;
    const plan = record?.status === 'approved' ? record.plan : null;
    const served = this.served.get(id);
    this.inspector.update(id, record);
    if (served && record) served.record = record;
    if (isDeepStrictEqual(served?.plan ?? null, plan)) return;
    const next = record && plan ? { plan, record, connected: false, problem: null } : undefined;
    // The map changes first, because clearing or setting a problem comes back here.
    if (next) this.served.set(id, next);
    if (served) this.dismiss(id, served);
    if (next) this.admit(id, next);
    this.countsChanged.emit();
  }

  private admit(address: string, served: Served): void {
    const { scheduler, clock } = this;
    try {
      const { steps, format } = compile(served.plan);
      if (steps.length === 0) return;
      const listener = this.listenerFor(address, served, format);
      const after = this.leaving.get(address);
      served.session = new Session({ address, steps, scheduler, clock, listener, after });
    } catch (thrown) {
      const { code, message, status } = toEdgeError(thrown);
      this.fail(served, new EdgeError(code, `${address} is not read. ${message}`, status));
      this.showProblem(address, served, status);
    }
  }

  private dismiss(id: string, served: Served): void {
    if (this.served.get(id) === served) this.served.delete(id);
    if (served.session) {
      const left: Promise<void> = Promise.all([this.leaving.get(id), served.session.stop()]).then(() => {
        if (this.leaving.get(id) === left) this.leaving.delete(id);
      });
      this.leaving.set(id, left);
    }
    this.showProblem(id, served, null);
  }

  private listenerFor(id: string, served: Served, format: string): SessionListener {
    const { directory, clock } = this;
    const setConnected = (connected: boolean): void => {
      served.connected = connected;
      this.countsChanged.emit();
    };
    return {
      connected: (services) => {
        setConnected(true);
        directory.heard(id);
        noteServices(directory, id, services);
        this.links.emit(linkMessage(served.record, clock.now()));
      },
      disconnected: (reason) => {
        setConnected(false);
        this.links.emit(linkMessage(served.record, clock.now(), reason));
      },
      values: (values) => {
        directory.heard(id, values.payload);
        this.values.emit(valuesMessage(served.record, format, values));
      },
      failed: (error) => this.fail(served, error),
      problem: (text) => {
        if (this.served.get(id) === served) this.showProblem(id, served, text);
      },
    };
  }

  private fail({ record }: Served, error: EdgeError): void {
    this.failed.emit({ error, about: addressed(record) });
  }

  private showProblem(id: string, served: Served, problem: string | null): void {
    if (served.problem === problem) return;
    served.problem = problem;
    this.directory.annotate(id, { problem });
    this.countsChanged.emit();
  }
}
