import type { Decoder } from './decoder';

/** An advert is shown to a format if any one of these fits it. */
export interface Matches {
  /** Company ids of manufacturer data. */
  readonly companies?: readonly number[];
  /** UUIDs of service data. */
  readonly serviceData?: readonly string[];
  /** UUIDs in the list of offered services. */
  readonly serviceUuids?: readonly string[];
  /** The device's name, from this packet or an earlier one. Without the flags `g` and `y`. */
  readonly name?: RegExp;
  /** UUIDs of iBeacon frames that hold readings, in hexadecimal. Only their first three bytes are compared. */
  readonly beaconUuids?: readonly string[];
  /** Under any company id: the two bytes that follow it, as a big-endian number. */
  readonly manufacturerPrefixes?: readonly number[];
  /** Under any company id: how many bytes follow it. The last resort, for frames with no other mark. */
  readonly manufacturerLengths?: readonly number[];
}

/** A row of the manual's table, in Markdown. */
export interface DeviceGroup {
  /** Stands before the models, or in their place for a format that anyone may send. */
  readonly description?: string;
  readonly models?: readonly string[];
  readonly readings: string;
}

/** All that the pack knows of an advert format. */
export interface AdvertFormat {
  /** Its `msg.format`. A maker's formats may share one. */
  readonly name: string;
  /** What people call it. */
  readonly label: string;
  /** Sensors are tried before beacons, as some add a beacon frame to their readings. */
  readonly kind: 'sensor' | 'beacon';
  /** It is tried after the beacons too, as any device may add it to a format of its own. */
  readonly isFallback?: boolean;
  /** Where formats of one kind can read the same advert, the higher is tried first. The default is 0. */
  readonly priority?: number;
  readonly devices: readonly DeviceGroup[];
  readonly matches: Matches;
  readonly decode: Decoder;
}

/** Sorts formats into the order in which they are tried, which does not depend on how they were listed. */
export function byPrecedence(one: AdvertFormat, other: AdvertFormat): number {
  return (
    Number(one.isFallback ?? false) - Number(other.isFallback ?? false) ||
    Number(one.kind === 'beacon') - Number(other.kind === 'beacon') ||
    (other.priority ?? 0) - (one.priority ?? 0) ||
    byName(one, other)
  );
}

export function byName(one: AdvertFormat, other: AdvertFormat): number {
  return compare(one.name, other.name) || compare(one.label, other.label);
}

// Not localeCompare, which loads collation data and depends on the machine.
function compare(one: string, other: string): number {
  return Number(one > other) - Number(one < other);
}
