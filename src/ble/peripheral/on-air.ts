import type { Clock, Stop } from '../../base/clock';
import { EdgeError, toEdgeError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { Backoff, sleep } from '../../base/waiting';
import { BlenoPeripheral, type BlenoPeripheralOptions } from '../radio/bleno/bleno-peripheral';
import type { BlenoTarget } from '../radio/bleno/messages';
import type { RadioTarget } from '../radio/radio';
import type { VirtualDevice } from '../radio/virtual-device';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** A run that lasts so long has ended a series of failures. */
const STEADY_MS = 30_000;

export type AirState =
  { readonly kind: 'starting' | 'on' | 'off' } | { readonly kind: 'fault'; readonly error: EdgeError };

export interface OnAirOptions extends Pick<BlenoPeripheralOptions, 'hostScript'> {
  readonly device: VirtualDevice;
  readonly target: RadioTarget;
  readonly clock: Clock;
}

function usable(target: RadioTarget): Exclude<RadioTarget, { source: 'replay' }> {
  if (target.source === 'replay') {
    const message = 'A capture cannot carry a peripheral. Choose a radio that is simulated or an adapter.';
    throw new EdgeError('PERIPHERAL_UNSUPPORTED', message, 'a capture cannot advertise');
  }
  if (target.source === 'hci' && target.exclusive) {
    throw new EdgeError(
      'PERIPHERAL_UNSUPPORTED',
      `The radio takes hci${target.adapter} for itself, so a peripheral cannot use it. Give the peripheral a radio on another adapter, or untick "Take the adapter for itself".`,
      'adapter is exclusive',
    );
  }
  return target;
}

/** The adapters and simulated addresses in use, as each carries one peripheral. */
export class Places {
  private readonly taken = new Set<string>();

  claim(target: RadioTarget, radioId: string, address: string): Stop {
    const isAdapter = target.source === 'hci';
    const place = isAdapter ? `hci${target.adapter}` : `${radioId} ${address}`;
    if (this.taken.has(place)) {
      const [message, status] = isAdapter
        ? [
            `Another peripheral uses ${place}, and an adapter carries one. Give this one another adapter.`,
            'adapter in use',
          ]
        : [
            `Another peripheral on this radio has the address ${address}. Give this one another.`,
            'address in use',
          ];
      throw new EdgeError('PERIPHERAL_CONFLICT', message, status);
    }
    this.taken.add(place);
    return () => void this.taken.delete(place);
  }
}

/** Keeps a device on a radio's air. bleno runs only once, so each failure is followed by a new process. */
export class OnAir {
  readonly stateChanged = new Signal<AirState>();
  state: AirState = { kind: 'off' };
  private readonly target: ReturnType<typeof usable>;
  private leave: Stop | undefined;
  private lastRun: Promise<void> = Promise.resolve();

  /** Throws an `EdgeError` if the radio can never carry it. */
  constructor(private readonly options: OnAirOptions) {
    this.target = usable(options.target);
  }

  start(): void {
    const { target } = this;
    if (this.leave) return;
    if (target.source === 'simulated') {
      this.leave = target.add(this.options.device);
      this.enter({ kind: 'on' });
      return;
    }
    const leaving = new AbortController();
    this.leave = () => leaving.abort();
    this.enter({ kind: 'starting' });
    this.lastRun = this.lastRun.then(() => this.supervise(target, leaving.signal));
  }

  /** Never rejects. */
  async stop(): Promise<void> {
    const { leave } = this;
    this.leave = undefined;
    leave?.();
    this.enter({ kind: 'off' });
    await this.lastRun;
  }

  private async supervise(target: BlenoTarget, signal: AbortSignal): Promise<void> {
    const { clock } = this.options;
    const backoff = new Backoff(FIRST_RETRY_MS, LONGEST_RETRY_MS);
    const isLeaving = (): boolean => signal.aborted;
    while (!isLeaving()) {
      const startedAt = clock.elapsed();
      const error = await this.runOnce(target, signal).catch(toEdgeError);
      if (!error || isLeaving()) return;
      this.enter({ kind: 'fault', error });
      if (clock.elapsed() - startedAt >= STEADY_MS) backoff.reset();
      await sleep(clock, backoff.next(), signal);
    }
  }

  private async runOnce(target: BlenoTarget, signal: AbortSignal): Promise<EdgeError | undefined> {
    const peripheral = new BlenoPeripheral({ ...this.options, target });
    const stop = (): void => void peripheral.stop();
    signal.addEventListener('abort', stop);
    if ((await peripheral.advertising) && !signal.aborted) this.enter({ kind: 'on' });
    return peripheral.ended.finally(() => signal.removeEventListener('abort', stop));
  }

  private enter(state: AirState): void {
    this.state = state;
    this.stateChanged.emit(state);
  }
}
