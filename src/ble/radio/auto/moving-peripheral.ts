import type { Stop } from '../../../base/clock';
import { Signal, type Listenable } from '../../../base/signal';
import type { HostedPeripheral, PeripheralState } from '../hosted-peripheral';
import type { Radio } from '../radio';
import type { VirtualDevice } from '../virtual-device';

/** A virtual device on whichever radio is in use. */
export class MovingPeripheral implements HostedPeripheral {
  readonly stateChanged = new Signal<PeripheralState>();
  private readonly byRadio = new Map<Radio, HostedPeripheral>();
  private stopFollowing: Stop | undefined;

  constructor(
    private readonly device: VirtualDevice,
    private readonly radioInUse: () => Radio,
    private readonly radioChanged: Listenable<Radio>,
  ) {}

  get adapter(): string | undefined {
    return this.current.adapter;
  }

  get keepsPublicAddress(): boolean {
    return this.current.keepsPublicAddress;
  }

  get keepsRandomAddress(): boolean | undefined {
    return this.current.keepsRandomAddress;
  }

  get state(): PeripheralState {
    return this.current.state;
  }

  start(): void {
    this.stopFollowing ??= this.radioChanged.listen(() => this.start());
    const { current } = this;
    for (const other of this.byRadio.values()) if (other !== current) void other.stop();
    current.start();
  }

  async stop(): Promise<void> {
    this.stopFollowing?.();
    this.stopFollowing = undefined;
    await Promise.all([...this.byRadio.values()].map((each) => each.stop()));
  }

  private get current(): HostedPeripheral {
    const radio = this.radioInUse();
    let peripheral = this.byRadio.get(radio);
    if (!peripheral) {
      this.byRadio.set(radio, (peripheral = radio.hostPeripheral(this.device)));
      peripheral.stateChanged.listen((state) => {
        if (radio === this.radioInUse()) this.stateChanged.emit(state);
      });
    }
    return peripheral;
  }
}
