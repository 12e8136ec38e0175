import { BoundedMap } from '../../base/bounded-map';
import type { Clock } from '../../base/clock';
import type { Directory } from '../../devices/model/directory';
import { isStrongEnough } from '../../devices/model/signal-strength';
import { parseAdvertData, type AdvertData } from '../adverts/advert-data';
import { decodeAdvert } from '../adverts/decode';
import type { Decoded, Decoder } from '../adverts/decoder';
import { ReplayGuard } from '../adverts/replay-guard';
import type { AdvertReport } from '../radio/radio';
import { advertMessage, advertOf, isReading, type AdvertMessage, type Subject } from './advert-message';
import { fitsAddress, fitsContent, type Filters } from './filter';
import { HeardDevice, type Half } from './heard-device';
import { isResolvable, rotates } from './identity-key';
import { Keyring } from './keyring';
import type { Presence } from './presence';
import { ProblemReporter } from './problems';
import { noteSent, repeatsUntil } from './throttle';

// A device that was dropped to make room is merely news again.
const MOST_DEVICES = 10_000;
// For this long, an advert and a scan response count as two halves of one thing said.
const HALVES_MS = 10_000;
// The device list may learn a model, so the filters look again at what they refused.
const REFUSAL_MS = 1000;

export interface ScannerOptions {
  readonly clock: Clock;
  readonly minIntervalMs: number;
  readonly filters?: Filters;
  /** Ignores the scan responses that others have asked the radio for. */
  readonly passive?: boolean;
  /** Uses a beacon's own id in place of its address. */
  readonly byBeaconId?: boolean;
  /** Lists and tracks unrecognised devices whose addresses rotate. */
  readonly listRotating?: boolean;
  readonly directory?: Directory;
  /** Tried before the built-in formats. */
  readonly ownDecoder?: Decoder;
  /** Hears every advert that passes the filters, also the repeats. */
  readonly presence?: Pick<Presence, 'hear'>;
  readonly send: (message: AdvertMessage) => void;
}

/** Turns a radio's reports into messages: merged, decoded, identified, filtered and rid of repeats. */
export class Scanner {
  private readonly devices = new BoundedMap<string, HeardDevice>(MOST_DEVICES);
  private readonly filters: Filters;
  private readonly counters: ReplayGuard;
  private readonly keyring: Keyring | undefined;
  private readonly problems: ProblemReporter | undefined;

  constructor(private readonly options: ScannerOptions) {
    const { clock, directory, filters = {} } = options;
    this.filters = filters;
    this.counters = new ReplayGuard(clock);
    this.keyring = directory && new Keyring(directory);
    this.problems = directory && new ProblemReporter(directory);
  }

  hear(reports: readonly AdvertReport[]): void {
    const { clock, passive, presence } = this.options;
    const now = clock.elapsed();
    for (const report of reports) {
      if ((passive && report.scanResponse) || !isStrongEnough(report.rssi, this.filters.minRssi)) continue;
      const subject = this.hearOne(report, now);
      if (subject) presence?.hear(subject, report.rssi, now);
    }
  }

  stop(): void {
    this.keyring?.stop();
    this.problems?.stop();
  }

  /** Tells whose packet it is, if it passes the filters. */
  private hearOne(report: AdvertReport, now: number): Subject | undefined {
    const { address, data, scanResponse, connectable } = report;
    const device = this.deviceOf(address);
    this.resolve(device, report);
    if (!fitsAddress(this.filters, address, device.resolvedId)) return undefined;
    if (connectable || !scanResponse) device.connectable = connectable;
    const half = device.half(scanResponse);
    const changed = half.remember(data);
    if (changed) device.stir();
    else if (now < half.quietUntil) return half.subject;
    this.examine(report, device, half, changed, now);
    return half.subject;
  }

  private examine(
    report: AdvertReport,
    device: HeardDevice,
    half: Half,
    changed: boolean,
    now: number,
  ): void {
    // Only this packet is decoded: the other half is old, and its values must not pass for new ones.
    let data = half.copy();
    let parsed = parseAdvertData(data);
    const renamed = changed && device.rename(parsed.localName);
    const other = device.otherThan(half);
    const decoded = this.decode(report.address, device, parsed, other);
    if (decoded?.replayed) return;
    half.subject = undefined;

    let reading = isReading(decoded) ? decoded : undefined;
    if (reading) device.latest = { reading, half, at: now, withheld: true };
    const latest = device.latest && now - device.latest.at < HALVES_MS ? device.latest : undefined;
    if (!reading && latest && latest.half !== half) {
      // The other half carries the values, and its next message carries this half. Only a name cannot wait,
      // or what the filters may have been waiting for.
      if (!renamed && !(changed && latest.withheld)) return;
      if (latest.withheld || !latest.reading.isEvent) reading = latest.reading;
    }

    if (other) parsed = parseAdvertData((data = device.mergedData()));
    parsed.localName = device.name;
    const subject = this.subjectOf(report, device, parsed, reading ?? decoded);
    const recognised = subject.model !== undefined || device.resolvedId !== undefined;
    if (!fitsContent(this.filters, parsed, (reading ?? decoded)?.format, recognised)) {
      half.quietUntil = now + REFUSAL_MS;
      return;
    }
    half.subject = subject;
    if (reading && latest) latest.withheld = false;

    const { minIntervalMs, send } = this.options;
    const owner = subject.id === report.address ? device : this.deviceOf(subject.id);
    // Where no decoder fits, the bytes are the value: a flow may be reading them.
    const isNews = (changed && !reading && device.isNewBetweenReadings(half)) || renamed;
    let quietUntil = isNews ? -Infinity : repeatsUntil(owner.sent, reading, minIntervalMs);
    const isDue = now >= quietUntil;
    if (isDue || reading?.isEvent) owner.sent = noteSent(owner.sent, reading, now);
    if (isDue) {
      device.stir();
      quietUntil = now + minIntervalMs;
      this.keep(subject.id, owner);
      send(
        advertMessage(subject, advertOf(report, device.connectable, data, parsed), reading, report.timestamp),
      );
    }
    // Another address of the same device may say something else meanwhile.
    if (owner === device && !reading?.isEvent) half.quietUntil = quietUntil;
  }

  private deviceOf(id: string): HeardDevice {
    let device = this.devices.get(id);
    if (!device) this.devices.set(id, (device = new HeardDevice()));
    return device;
  }

  /** Moves a device to the back of those that make room, once it has proven to be more than a passer-by. */
  private keep(id: string, device: HeardDevice): void {
    if (device.messages++ > 0) this.devices.set(id, device);
  }

  private resolve(device: HeardDevice, report: AdvertReport): void {
    const { keyring } = this;
    if (!keyring || device.keyringVersion === keyring.version) return;
    device.keyringVersion = keyring.version;
    device.resolvedId = isResolvable(report) ? keyring.resolve(report.address) : undefined;
    device.stir();
  }

  private decode(
    address: string,
    device: HeardDevice,
    packet: AdvertData,
    other: Half | undefined,
  ): Decoded | undefined {
    const { counters, keyring } = this;
    const key = device.resolvedId === undefined ? keyring?.keyOf(address) : undefined;
    const id = device.resolvedId ?? address;
    const otherHalf = other && (() => other.parse());
    const listedModel = (): string | undefined => this.options.directory?.get(id)?.model ?? undefined;
    const sender = { address, name: device.name, key, counters, otherHalf, listedModel };
    const decoded = this.options.ownDecoder?.(packet, sender) ?? decodeAdvert(packet, sender);
    if (!decoded) return undefined;
    device.decoded = decoded;
    if (decoded.authentic) keyring?.noteBindKey(address);
    this.problems?.report(id, decoded);
    return decoded;
  }

  private subjectOf(
    report: AdvertReport,
    device: HeardDevice,
    merged: AdvertData,
    decoded: Decoded | undefined,
  ): Subject {
    const { byBeaconId, directory, listRotating, passive } = this.options;
    let beaconId = byBeaconId ? device.beaconIdFor(decoded) : undefined;
    // Anyone can send a beacon id, so it cannot stand for a device that has a key.
    if (beaconId !== undefined && this.keyring?.keyOf(beaconId)) beaconId = undefined;
    const lastingId = device.resolvedId ?? beaconId;
    const id = lastingId ?? report.address;
    const known = device.decoded ?? device.suggestModel(merged, !passive);
    const model = known?.model ?? directory?.get(id)?.model ?? undefined;
    const transient = model === undefined && lastingId === undefined && !listRotating && rotates(report);
    return { id, name: device.name, model, maker: known?.maker, transient };
  }
}
