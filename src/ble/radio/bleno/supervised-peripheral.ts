import { EdgeError, toEdgeError } from '../../../base/errors';
import { Signal } from '../../../base/signal';
import { Backoff, sleep } from '../../../base/waiting';
import type { HostedPeripheral, PeripheralState } from '../hosted-peripheral';
import { BlenoPeripheral, type BlenoPeripheralOptions } from './bleno-peripheral';
import type { BlenoTarget } from './messages';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** A run that lasts so long has ended a series of failures. */
const STEADY_MS = 30_000;

export interface SupervisedPeripheralOptions extends BlenoPeripheralOptions {
  readonly target: BlenoTarget & { readonly exclusive?: boolean };
}

/** Keeps a device advertising on a controller. bleno runs only once, so each failure is followed by a new process. */
export class SupervisedPeripheral implements HostedPeripheral {
  readonly adapter: string | undefined;
  readonly keepsPublicAddress = false;
  readonly stateChanged = new Signal<PeripheralState>();
  state: PeripheralState = { kind: 'off' };
  private running: AbortController | undefined;
  private lastRun: Promise<void> = Promise.resolve();

  /** Throws an `EdgeError` if the controller can never carry it. */
  constructor(private readonly options: SupervisedPeripheralOptions) {
    const { target } = options;
    this.adapter = target.source === 'hci' ? `hci${target.adapter}` : undefined;
    if (this.adapter !== undefined && target.exclusive) {
      throw new EdgeError(
        'PERIPHERAL_UNSUPPORTED',
        `The radio takes ${this.adapter} for itself, so a peripheral cannot use it. Give the peripheral a radio on another adapter, or untick "Take the adapter for itself".`,
        'adapter is exclusive',
      );
    }
  }

  start(): void {
    if (this.running) return;
    const { signal } = (this.running = new AbortController());
    this.enter({ kind: 'starting' });
    this.lastRun = this.lastRun.then(() => this.supervise(signal));
  }

  /** Never rejects. */
  async stop(): Promise<void> {
    this.running?.abort();
    this.running = undefined;
    this.enter({ kind: 'off' });
    await this.lastRun;
  }

  private async supervise(signal: AbortSignal): Promise<void> {
    const { clock } = this.options;
    const backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
    const isStopped = (): boolean => signal.aborted;
    while (!isStopped()) {
      const startedAt = clock.elapsed();
      const error = await this.runOnce(signal).catch(toEdgeError);
      if (!error || isStopped()) return;
      this.enter({ kind: 'fault', error });
      if (clock.elapsed() - startedAt >= STEADY_MS) backoff.reset();
      await sleep(clock, backoff.next(), signal);
    }
  }

  private async runOnce(signal: AbortSignal): Promise<EdgeError | undefined> {
    const peripheral = new BlenoPeripheral(this.options);
    const stop = (): void => void peripheral.stop();
    signal.addEventListener('abort', stop);
    if ((await peripheral.advertising) && !signal.aborted) this.enter({ kind: 'on' });
    return peripheral.ended.finally(() => signal.removeEventListener('abort', stop));
  }

  private enter(state: PeripheralState): void {
    this.state = state;
    this.stateChanged.emit(state);
  }
}
