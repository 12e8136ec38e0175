// HCI advertising events, made where no controller did: Bluetooth Core Specification, volume 4, part E, 7.7.65.2.
import { addressBytes } from '../../address';
import type { AdvertReport } from '../radio';

export const LE_META_EVENT = 0x3e;
export const LEGACY_REPORTS = 0x02;
export const RSSI_UNAVAILABLE = 127;
const EVENT_HEADER = 2;

/** The kinds of legacy report. */
export const REPORT = { connectable: 0, directed: 1, scannable: 2, broadcast: 3, scanResponse: 4 } as const;

// What an event's one length byte leaves for the data.
const MOST_DATA = 243;

/** An event with one report. `address` is least significant byte first. */
export function legacyEvent(
  kind: number,
  random: boolean,
  address: Buffer,
  data: Buffer,
  rssi: number | null,
): Buffer {
  const kept = data.subarray(0, MOST_DATA);
  const body = [
    LEGACY_REPORTS,
    1,
    kind,
    Number(random),
    ...address,
    kept.length,
    ...kept,
    rssi ?? RSSI_UNAVAILABLE,
  ];
  return Buffer.from([LE_META_EVENT, body.length, ...body]);
}

export function advertEvent({
  address,
  addressType,
  connectable,
  scanResponse,
  data,
  rssi,
}: AdvertReport): Buffer {
  const advertKind = connectable === false ? REPORT.broadcast : REPORT.connectable;
  const kind = scanResponse ? REPORT.scanResponse : advertKind;
  return legacyEvent(kind, addressType === 'random', addressBytes(address).reverse(), data, rssi);
}

/** Where the event that starts at `at` ends, among events that lie end to end. */
export function eventEnd(events: Buffer, at: number): number {
  return at + EVENT_HEADER + (events[at + 1] ?? 0);
}
