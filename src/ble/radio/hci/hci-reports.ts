// Advertising reports out of HCI events: Bluetooth Core Specification, volume 4, part E, 7.7.65.2 and 7.7.65.13.
import { BoundedMap } from '../../../base/bounded-map';
import { readAddress } from '../../address';
import { eventEnd, LE_META_EVENT, LEGACY_REPORTS, REPORT, RSSI_UNAVAILABLE } from './hci-events';
import type { AdvertReport } from '../radio';

const EXTENDED_REPORTS = 0x0d;
const FIRST_REPORT = 4;

const LEGACY_HEADER = 9;

const EXTENDED_HEADER = 24;
const CONNECTABLE_BIT = 0x01;
const SCAN_RESPONSE_BIT = 0x08;
const DATA_STATUS_BITS = 0x60;
const MORE_TO_COME = 0x20;
const ANONYMOUS = 0xff;

const LONGEST_ADVERT = 1650;
const MOST_UNFINISHED = 64;
// The packets of one advert follow each other within 2.46 s, the longest offset that an AuxPtr can hold.
const FRAGMENT_GAP_MS = 3000;

type Join = (fragment: AdvertReport, setId: number, more: boolean) => AdvertReport | undefined;

/**
 * Appends the reports of one HCI event packet (without the H4 type byte). Other events and cut-off reports add
 * nothing. The reports share the event's memory, so it must not be reused. Fragments are not joined: for a
 * stream of events, use an `AdvertAssembler`.
 */
export function parseAdvertEvent(event: Buffer, timestamp: number, into: AdvertReport[]): void {
  parse(event, timestamp, into, undefined);
}

/** `parseAdvertEvent` for one controller's events in order, joining the extended adverts that come in fragments. */
export class AdvertAssembler {
  private readonly unfinished = new BoundedMap<string, { data: Buffer; timestamp: number }>(MOST_UNFINISHED);

  parse(event: Buffer, timestamp: number, into: AdvertReport[]): void {
    parse(event, timestamp, into, this.join);
  }

  /** Takes whole events that lie end to end. */
  parseAll(events: Buffer, timestamp: number): AdvertReport[] {
    const reports: AdvertReport[] = [];
    for (let start = 0, end; start < events.length; start = end) {
      end = Math.min(eventEnd(events, start), events.length);
      // The common kind is read in place: a view of each event would cost as much as reading it.
      if (events[start + 2] === LEGACY_REPORTS) parseLegacy(events, start, end, timestamp, reports);
      else this.parse(events.subarray(start, end), timestamp, reports);
    }
    return reports;
  }

  private readonly join: Join = (fragment, setId, more) => {
    if (!more && this.unfinished.size === 0) return fragment;
    const { address, scanResponse, timestamp } = fragment;
    const key = `${address}/${setId}/${String(scanResponse)}`;
    const earlier = this.unfinished.get(key);
    let { data } = fragment;
    if (earlier && Math.abs(timestamp - earlier.timestamp) <= FRAGMENT_GAP_MS) {
      data = Buffer.concat([earlier.data, data], Math.min(earlier.data.length + data.length, LONGEST_ADVERT));
    }
    if (more) {
      this.unfinished.set(key, { data, timestamp });
      return undefined;
    }
    this.unfinished.delete(key);
    return { ...fragment, data };
  };
}

function parse(event: Buffer, timestamp: number, into: AdvertReport[], join: Join | undefined): void {
  if (event[0] !== LE_META_EVENT) return;
  if (event[2] === LEGACY_REPORTS) parseLegacy(event, 0, event.length, timestamp, into);
  else if (event[2] === EXTENDED_REPORTS) parseExtended(event, timestamp, into, join);
}

function parseLegacy(
  event: Buffer,
  start: number,
  limit: number,
  timestamp: number,
  into: AdvertReport[],
): void {
  for (let left = event[start + 3] ?? 0, at = start + FIRST_REPORT; left > 0; left--) {
    // More than the 31 bytes of the specification is accepted: some stacks append the scan response.
    const end = at + LEGACY_HEADER + (event[at + LEGACY_HEADER - 1] ?? 0);
    if (end >= limit) return;
    const type = event.readUInt8(at);
    into.push({
      address: readAddress(event, at + 2),
      addressType: event.readUInt8(at + 1) & 1 ? 'random' : 'public',
      rssi: readRssi(event, end),
      connectable: type <= REPORT.directed,
      scanResponse: type === REPORT.scanResponse,
      data: event.subarray(at + LEGACY_HEADER, end),
      timestamp,
    });
    at = end + 1;
  }
}

function parseExtended(event: Buffer, timestamp: number, into: AdvertReport[], join: Join | undefined): void {
  for (let left = event[3] ?? 0, end = FIRST_REPORT; left > 0; left--) {
    const at = end;
    end = at + EXTENDED_HEADER + (event[at + EXTENDED_HEADER - 1] ?? 0);
    if (end > event.length) return;
    const type = event.readUInt8(at);
    const addressType = event.readUInt8(at + 2);
    if (addressType === ANONYMOUS) continue;
    const report: AdvertReport = {
      address: readAddress(event, at + 3),
      addressType: addressType & 1 ? 'random' : 'public',
      rssi: readRssi(event, at + 13),
      connectable: (type & CONNECTABLE_BIT) !== 0,
      scanResponse: (type & SCAN_RESPONSE_BIT) !== 0,
      data: event.subarray(at + EXTENDED_HEADER, end),
      timestamp,
    };
    const more = (type & DATA_STATUS_BITS) === MORE_TO_COME;
    const whole = join ? join(report, event.readUInt8(at + 11), more) : report;
    if (whole) into.push(whole);
  }
}

function readRssi(event: Buffer, offset: number): number | null {
  const rssi = event.readInt8(offset);
  return rssi === RSSI_UNAVAILABLE ? null : rssi;
}
