import type { Stop } from '../../../../base/clock';
import { Signal } from '../../../../base/signal';
import { sleep } from '../../../../base/waiting';
import type { HostedPeripheral, PeripheralState } from '../../hosted-peripheral';
import type { VirtualDevice } from '../../virtual-device';
import type { Adapter } from '../bus/adapter';
import type { Device } from '../bus/device';
import { callFault } from '../bus/faults';
import { Supervisor, type Target } from '../bus/supervisor';
import { Advertisement } from './advertisement';
import { Application } from './application';

const SHORTEST_REFRESH_MS = 100;

/** A virtual device that bluetoothd advertises and serves, beside whatever else the adapter does. */
export class BluezPeripheral implements HostedPeripheral {
  readonly adapter: string;
  readonly keepsPublicAddress = false;
  readonly keepsRandomAddress = false;
  readonly stateChanged = new Signal<PeripheralState>();
  state: PeripheralState = { kind: 'off' };

  private readonly supervisor: Supervisor;
  /** Each with whether it has read or written. One that has not may be another program's sensor. */
  private readonly centrals = new Map<Device, boolean>();
  private application: Application | undefined;
  private serving = new AbortController();
  private leave: Stop | undefined;

  constructor(
    private readonly device: VirtualDevice,
    private readonly target: Target,
  ) {
    this.adapter = `hci${target.adapter}`;
    this.supervisor = new Supervisor(target, {
      begin: (adapter) => this.begin(adapter),
      end: (adapter) => this.end(adapter),
      failed: (error) => {
        if (this.state.kind !== 'fault' || this.state.error.code !== error.code)
          this.enter({ kind: 'fault', error });
      },
    });
  }

  start(): void {
    if (this.supervisor.isRunning) return;
    this.supervisor.start();
    this.enter({ kind: 'starting' });
  }

  stop(): Promise<void> {
    if (this.supervisor.isRunning) this.enter({ kind: 'off' });
    this.serving.abort();
    return this.supervisor.stop();
  }

  private async begin(adapter: Adapter): Promise<void> {
    const { signal } = (this.serving = new AbortController());
    const { services } = this.device;
    const arrive = (central: Device | undefined, isSure: boolean): void => {
      if (!central || signal.aborted) return;
      const isFirst = this.centrals.size === 0;
      this.centrals.set(central, isSure || this.centrals.get(central) === true);
      if (isFirst) this.leave = this.device.connected?.(() => void this.drop(adapter));
    };
    adapter.deviceRemoved.listen((central) => this.depart(central));
    adapter.deviceChanged.listen(({ device: other, changed }) => {
      if (!other.connected) this.depart(other);
      // BlueZ does not tell who dialled. A sensor has our mark, and a keyboard a bond.
      else if (changed.Connected && !other.mark && !other.paired) arrive(other, false);
    });
    this.application = new Application(adapter, (path) => arrive(adapter.devices.get(path), true));
    if (services) await this.application.register(services);
    const advertisement = new Advertisement(adapter, this.device);
    await advertisement.refresh();
    if (signal.aborted) return;
    this.enter({ kind: 'on' });
    this.keepFresh(advertisement, signal).catch((error: unknown) => adapter.close(callFault(error)));
  }

  private async keepFresh(advertisement: Advertisement, signal: AbortSignal): Promise<void> {
    for (;;) {
      await sleep(this.target.clock, Math.max(this.device.advertIntervalMs, SHORTEST_REFRESH_MS), signal);
      if (signal.aborted) return;
      await advertisement.refresh();
    }
  }

  private async end(adapter: Adapter): Promise<void> {
    this.serving.abort();
    const dropped = this.drop(adapter);
    for (const central of this.centrals.keys()) this.depart(central);
    this.application?.endSubscriptions();
    await dropped;
  }

  private depart(central: Device): void {
    if (!this.centrals.delete(central) || this.centrals.size > 0) return;
    this.application?.endSubscriptions();
    this.leave?.();
  }

  private async drop({ daemon }: Adapter): Promise<void> {
    const all = [...this.centrals.keys()];
    const sure = all.filter((central) => this.centrals.get(central));
    // BlueZ does not tell who has subscribed.
    const ours = sure.length === 0 && this.application?.hasSubscriber ? all : sure;
    await Promise.allSettled(ours.map(({ path }) => daemon.call(path, 'Device1.Disconnect')));
  }

  private enter(state: PeripheralState): void {
    this.state = state;
    this.stateChanged.emit(state);
  }
}
