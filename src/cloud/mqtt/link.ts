import type { EdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { Backoff, sleep } from '../../base/waiting';
import type { Dialect } from '../model/dialect';
import type { Incoming } from '../model/message';
import { Connection, type ConnectionOptions } from './connection';
import { explainFault } from './faults';

const FIRST_PAUSE_MS = 250;
const STEADY_MS = 60_000;

export interface LinkOptions extends ConnectionOptions {
  readonly dialect: Dialect;
}

export type LinkState =
  | { kind: 'connecting' | 'closed' }
  | { kind: 'online'; connection: Connection }
  | { kind: 'fault'; error: EdgeError };

/** Keeps a connection to the broker, trying again for as long as it takes. */
export class Link {
  state: LinkState = { kind: 'connecting' };
  readonly changed = new Signal();
  /** From whichever connection is open. */
  readonly received = new Signal<Incoming>();
  private connection: Connection | undefined;
  private isRenewing = false;
  private hangUps = 0;
  private takesQos1Will = true;
  private pause = new AbortController();
  private readonly closing = new AbortController();
  private readonly running: Promise<void>;

  constructor(private readonly options: LinkOptions) {
    this.running = this.run();
  }

  get online(): Connection | undefined {
    return this.state.kind === 'online' ? this.state.connection : undefined;
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.pause.abort();
    this.enter({ kind: 'closed' });
    await this.connection?.close();
    await this.running;
  }

  /** Replaces `connection` at once, which is no fault. */
  renew(connection: Connection): void {
    if (this.state.kind !== 'online' || this.state.connection !== connection) return;
    this.isRenewing = true;
    this.enter({ kind: 'connecting' });
    void connection.close();
  }

  /** Ends the pause before the next attempt, if there is one. */
  reconnectNow(): void {
    this.pause.abort();
  }

  private get isClosing(): boolean {
    return this.closing.signal.aborted;
  }

  private async run(): Promise<void> {
    const { clock, dialect } = this.options;
    const backoff = new Backoff(FIRST_PAUSE_MS, dialect.longestPauseMs);
    while (!this.isClosing) {
      const error = await this.connect(backoff).catch((thrown: unknown) =>
        explainFault(thrown, dialect.label),
      );
      if (this.isRenewing) {
        this.isRenewing = false;
        continue;
      }
      if (error.code === 'BROKER_QOS' && this.takesQos1Will) {
        this.takesQos1Will = false;
        continue;
      }
      const diagnosis = dialect.diagnose?.(error, error.code === 'BROKER_CLOSED' ? this.hangUps : 0) ?? {
        error,
      };
      this.pause = new AbortController();
      this.enter({ kind: 'fault', error: diagnosis.error });
      if (this.state.kind !== 'closed')
        await sleep(clock, diagnosis.pauseMs ?? backoff.next(), this.pause.signal);
    }
  }

  /** Resolves with the reason why the connection ended. */
  private async connect(backoff: Backoff): Promise<EdgeError> {
    const { clock, overrides } = this.options;
    const will = !this.takesQos1Will && overrides?.will && { will: { ...overrides.will, qos: 0 as const } };
    const options = { ...this.options, overrides: { ...overrides, ...will } };
    const connection = (this.connection = await Connection.open(options, this.closing.signal));
    connection.received.listen((message) => this.received.emit(message));
    const openedAt = clock.elapsed();
    if (this.isClosing) await connection.close();
    else if (await connection.accepted) this.enter({ kind: 'online', connection });
    const reason = await connection.ended;
    // Being let in proves little: a broker that is over its quota does so too, and then hangs up.
    if (connection.hasDelivered || clock.elapsed() - openedAt > STEADY_MS) {
      backoff.reset();
      this.hangUps = 0;
    } else if (connection.isOwed && reason.code === 'BROKER_CLOSED') this.hangUps += 1;
    return reason;
  }

  private enter(state: LinkState): void {
    if (this.state.kind === 'closed') return;
    this.state = state;
    this.changed.emit();
  }
}
