import { EdgeError } from '../../../base/errors';
import { Signal } from '../../../base/signal';
import type { Hearing, SiteOverview } from '../../model/api-types';
import { MAX_GATEWAYS, type HeardReport, type GatewayStatus } from '../protocol/messages';

const MAX_REPORT_BYTES = 32 * 2 ** 20;

function full(what: string): EdgeError {
  return new EdgeError(
    'SITE_FULL',
    `The site has too many ${what} to show them all. Split it into several sites.`,
  );
}

/** The gateways of a site and what each of them hears, as told over one connection. */
export class GatewayTable {
  readonly gatewaysChanged = new Signal();
  readonly heardChanged = new Signal<string>();
  private readonly gateways = new Map<string, GatewayStatus>();
  private readonly reports = new Map<string, Map<string, { report: HeardReport; bytes: number }>>();
  private bytes = 0;

  setGateway(name: string, status: GatewayStatus | undefined): void {
    const before = this.gateways.get(name);
    if (status && !before && this.gateways.size >= MAX_GATEWAYS) throw full('gateways');
    if (status) this.gateways.set(name, status);
    else this.gateways.delete(name);
    if (before?.online !== status?.online || before?.reads !== status?.reads) this.gatewaysChanged.emit();
  }

  setReport(id: string, gateway: string, report: HeardReport | undefined, bytes: number): void {
    if (report && this.bytes + bytes > MAX_REPORT_BYTES) throw full('devices in range');
    const reports = this.reports.get(id) ?? new Map<string, { report: HeardReport; bytes: number }>();
    this.bytes += bytes - (reports.get(gateway)?.bytes ?? 0);
    if (report) reports.set(gateway, { report, bytes });
    else reports.delete(gateway);
    if (reports.size > 0) this.reports.set(id, reports);
    else this.reports.delete(id);
    this.heardChanged.emit(id);
  }

  list(): SiteOverview['gateways'] {
    return [...this.gateways.keys()].sort().map((name) => ({ name, online: this.isOnline(name) }));
  }

  isOnline(gateway: string): boolean {
    return this.gateways.get(gateway)?.online === true;
  }

  /** Whether it is online and has a node that runs plans. */
  canRead(gateway: string): boolean {
    return this.isOnline(gateway) && this.gateways.get(gateway)?.reads === true;
  }

  hears(gateway: string, id: string): boolean {
    return this.reports.get(id)?.has(gateway) === true;
  }

  ids(): Iterable<string> {
    return this.reports.keys();
  }

  reportsOf(id: string): [gateway: string, report: HeardReport][] {
    return [...(this.reports.get(id) ?? [])].map(([gateway, { report }]) => [gateway, report]);
  }

  /** The best first, in an order on which all gateways agree. */
  heardBy(id: string): Hearing[] {
    const weakest = -1000;
    return this.reportsOf(id)
      .map(([gateway, { rssi }]) => ({ gateway, rssi, online: this.isOnline(gateway) }))
      .sort((a, b) => (b.rssi ?? weakest) - (a.rssi ?? weakest) || (a.gateway < b.gateway ? -1 : 1));
  }
}
