import type { Clock, Stop } from '../../../base/clock';
import type { DeviceRecord } from '../../model/device';
import type { Registry } from '../../registry';
import { forEachYielding } from '../../../base/yielding';
import type { GatewayTable } from './gateway-table';

const PIN = 'gateway:';
// The gateway that gives a device up needs a moment for its exit writes.
const HANDOVER_MS = 2000;
// After a broker's restart, the other gateways may take this long to be back.
const RETURN_MS = 15_000;
const TICK_MS = 250;

/** The gateway that a tag such as `gateway:shed` names. */
export function pinnedTo(device: DeviceRecord | undefined): string | undefined {
  return device?.tags.find((tag) => tag.startsWith(PIN))?.slice(PIN.length);
}

/** Which gateway runs each device's plan. All work it out from the same gateway table, so they need not negotiate. */
export class PlanAssignment {
  private readonly readers = new Map<string, string>();
  /** Devices that fall to this gateway, and when it may take them. */
  private readonly claims = new Map<string, number>();
  private gatewayTable: GatewayTable | undefined;
  private isCutOff = false;
  private joinedAt = 0;
  private cancelTick: Stop | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly gateway: string,
    private readonly clock: Clock,
  ) {}

  readBy(id: string): string | null {
    const reader = this.readers.get(id);
    return reader === this.gateway && this.claims.has(id) ? null : (reader ?? null);
  }

  /** Cut off, a gateway keeps its devices, and reads those too that it knows no reader of. */
  runsHere(id: string): boolean {
    return this.readers.has(id) ? this.readBy(id) === this.gateway : this.isCutOff;
  }

  join(gatewayTable: GatewayTable): void {
    const { registry, gateway } = this;
    const givenUp: string[] = [];
    // What it has read on its own stays its own only where the other gateways can see a reason for that.
    for (const device of registry.all()) {
      const { id, status } = device;
      if (status !== 'approved' || !this.runsHere(id)) continue;
      if (pinnedTo(device) === gateway || gatewayTable.hears(gateway, id)) this.readers.set(id, gateway);
      else {
        this.readers.delete(id);
        givenUp.push(id);
      }
    }
    this.gatewayTable = gatewayTable;
    this.joinedAt = this.clock.elapsed();
    this.isCutOff = false;
    this.reviewAll();
    void forEachYielding(givenUp, (id) => registry.touch(id));
  }

  cutOff(): void {
    if (this.isCutOff) return;
    const { gatewayTable } = this;
    this.gatewayTable = undefined;
    this.isCutOff = true;
    for (const [id, reader] of this.readers)
      if (reader !== this.gateway && !gatewayTable?.canRead(reader)) this.readers.delete(id);
    for (const { id, status } of this.registry.all())
      if (status === 'approved' && !this.readers.has(id)) this.registry.touch(id);
  }

  reviewAll(): void {
    void forEachYielding(this.registry.all(), ({ id }) => this.review(id));
  }

  review(id: string): void {
    const device = this.registry.get(id);
    if (!device) {
      this.readers.delete(id);
      this.claims.delete(id);
      return;
    }
    const { gatewayTable } = this;
    if (!gatewayTable) return;
    const before = this.readers.get(id);
    // A device that is connected to stops advertising, so its reader stays while nobody hears it.
    const wanted = [pinnedTo(device), ...gatewayTable.heardBy(id).map(({ gateway }) => gateway), before];
    const reader = wanted.find((gateway) => gateway !== undefined && gatewayTable.canRead(gateway));
    // One that is away stays on record, so that a successor knows to wait for its return.
    if (reader === undefined || reader === before) return;
    this.readers.set(id, reader);
    this.claims.delete(id);
    if (reader === this.gateway) this.claim(id, before !== undefined && !gatewayTable.isOnline(before));
    this.registry.touch(id);
  }

  stop(): void {
    this.gatewayTable = undefined;
    this.cancelTick?.();
  }

  private claim(id: string, isFromOfflineGateway: boolean): void {
    const soonest = this.clock.elapsed() + HANDOVER_MS;
    this.claims.set(id, isFromOfflineGateway ? Math.max(soonest, this.joinedAt + RETURN_MS) : soonest);
    this.cancelTick ??= this.clock.every(TICK_MS, () => this.tick());
  }

  private tick(): void {
    const now = this.clock.elapsed();
    for (const [id, dueAt] of this.claims) {
      if (dueAt > now) continue;
      this.claims.delete(id);
      this.registry.touch(id);
    }
    if (this.claims.size > 0) return;
    this.cancelTick?.();
    this.cancelTick = undefined;
  }
}
