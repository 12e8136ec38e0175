import type { Stop } from '../../../base/clock';
import { Signal } from '../../../base/signal';
import type { HostedPeripheral, PeripheralState } from '../hosted-peripheral';

/** A device that is in range of a simulated radio while it is started. */
export class SimulatedPeripheral implements HostedPeripheral {
  readonly keepsPublicAddress = true;
  readonly stateChanged = new Signal<PeripheralState>();
  state: PeripheralState = { kind: 'off' };
  private remove: Stop | undefined;

  constructor(private readonly add: () => Stop) {}

  start(): void {
    if (this.remove) return;
    this.remove = this.add();
    this.enter({ kind: 'on' });
  }

  stop(): Promise<void> {
    const { remove } = this;
    this.remove = undefined;
    remove?.();
    this.enter({ kind: 'off' });
    return Promise.resolve();
  }

  private enter(state: PeripheralState): void {
    this.state = state;
    this.stateChanged.emit(state);
  }
}
