import { BoundedMap } from '../../base/bounded-map';
import type { Clock } from '../../base/clock';
import type { Directory } from '../../devices/directory';
import { parseAdvertData } from '../adverts/advert-data';
import { decodeAdvert } from '../adverts/decode';
import type { Decoded, Decoder } from '../adverts/decoder';
import { recogniseModel } from '../adverts/models';
import type { AdvertReport } from '../radio/radio';
import { rotates, type AdvertMessage } from './advert-message';
import { HeardDevice, type Reading } from './heard-device';

// A device that was dropped to make room is merely news again.
const MOST_DEVICES = 10_000;
// For this long, an advert and a scan response count as two halves of one thing said.
const HALVES_MS = 10_000;

export interface ScannerOptions {
  readonly clock: Clock;
  readonly minIntervalMs: number;
  readonly directory?: Directory;
  /** Tried before the built-in formats. */
  readonly ownDecoder?: Decoder;
  readonly send: (message: AdvertMessage) => void;
}

/** Turns a radio's reports into messages: merged, decoded, recognised and rid of repeats. */
export class Scanner {
  private readonly devices = new BoundedMap<string, HeardDevice>(MOST_DEVICES);

  constructor(private readonly options: ScannerOptions) {}

  hear(reports: readonly AdvertReport[]): void {
    const now = this.options.clock.elapsed();
    for (const report of reports) this.hearOne(report, now);
  }

  private hearOne(report: AdvertReport, now: number): void {
    const { address, scanResponse } = report;
    const { directory, minIntervalMs, ownDecoder, send } = this.options;
    const device = this.devices.get(address) ?? new HeardDevice();
    const changed = device.remember(report);
    // Only this packet is decoded: the other half is old, and its values must not pass for new ones.
    const packet = parseAdvertData(report.data);
    const renamed = changed && device.rename(packet.localName);
    const sender = { address, name: device.name, key: directory?.keyOf(address) };
    const decoded = ownDecoder?.(packet, sender) ?? decodeAdvert(packet, sender);
    if (decoded) {
      device.decoded = decoded;
      this.reportProblem(address, decoded);
    }

    let reading = isReading(decoded) ? decoded : undefined;
    const { latest } = device;
    if (reading) device.latest = { reading, scanResponse, at: now };
    else if (latest && latest.scanResponse !== scanResponse && now - latest.at < HALVES_MS) {
      // The other half carries the values, and its next message carries this half. Only a name cannot wait.
      if (!renamed) return;
      if (!latest.reading.isEvent) reading = latest.reading;
    }

    // Where no decoder fits, the bytes are the value: a flow may be reading them.
    const isNews = renamed || (changed && !reading);
    if (!isNews && device.repeats(reading, now, minIntervalMs)) return;
    device.noteSent(reading, now);
    this.devices.set(address, device);
    send(this.messageOf(report, device, reading));
  }

  private messageOf(report: AdvertReport, device: HeardDevice, reading: Reading | undefined): AdvertMessage {
    const { address, addressType, rssi, timestamp } = report;
    const data = device.mergedData();
    const merged = parseAdvertData(data);
    merged.localName = device.name;
    device.model = recogniseModel(merged) ?? device.model;
    const known = device.decoded ?? device.model;
    const model = known?.model ?? this.options.directory?.get(address)?.model ?? undefined;
    return {
      topic: address,
      timestamp,
      payload: { ...reading?.payload },
      format: reading?.format ?? null,
      device: { id: address, name: device.name },
      advert: { address, addressType, rssi, connectable: device.connectable, ...merged, data },
      discovery: {
        protocol: 'ble',
        model,
        maker: known?.maker,
        rssi: rssi ?? undefined,
        transient: model === undefined && rotates(report),
      },
    };
  }

  private reportProblem(address: string, { problem }: Decoded): void {
    const { directory } = this.options;
    const record = directory?.get(address);
    // A device with a plan is connected to as well, and its problem may be the connection's.
    if (!record || (problem === undefined && record.plan)) return;
    if (record.problem !== (problem ?? null)) directory?.annotate(address, { problem: problem ?? null });
  }
}

function isReading(decoded: Decoded | undefined): decoded is Reading {
  return decoded?.payload !== undefined;
}
