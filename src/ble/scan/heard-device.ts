import { isDeepStrictEqual } from 'node:util';
import { significantLength } from '../adverts/advert-data';
import type { Decoded, Model, Payload } from '../adverts/decoder';
import type { AdvertReport } from '../radio/radio';

// A button sends each press many times over, for longer than the usual interval.
const EVENT_BURST_MS = 4000;

export type Reading = Decoded & { readonly payload: Payload };

/** What a scan remembers of one address. */
export class HeardDevice {
  name: string | null = null;
  /** The model that its name or services suggest; one that a decoder names counts for more. */
  model: Model | undefined;
  decoded: Decoded | undefined;
  connectable = false;
  /** The last packet that held values. */
  latest: { readonly reading: Reading; readonly scanResponse: boolean; readonly at: number } | undefined;

  // Latin-1 text: it is small, quick to compare, and does not keep the radio's larger buffers alive.
  private advert = '';
  private response = '';
  private sent: readonly { readonly reading: Reading | undefined; readonly at: number }[] = [];

  /** Keeps the packet, and tells whether it differs from the last of its kind. */
  remember({ data, scanResponse, connectable }: AdvertReport): boolean {
    const bytes = data.toString('latin1', 0, significantLength(data));
    const changed = bytes !== (scanResponse ? this.response : this.advert);
    if (scanResponse) this.response = bytes;
    else this.advert = bytes;
    if (connectable || !scanResponse) this.connectable = connectable;
    return changed;
  }

  /** Takes a name unless it is a shortened form of the known one, and tells whether it did. */
  rename(name: string | null): boolean {
    if (name === null || this.name?.startsWith(name)) return false;
    this.name = name;
    return true;
  }

  mergedData(): Buffer {
    return Buffer.from(this.advert + this.response, 'latin1');
  }

  /** Whether `reading` only repeats what was sent for its format less than `intervalMs` ago. */
  repeats(reading: Reading | undefined, now: number, intervalMs: number): boolean {
    const last = this.sent.find((sent) => sent.reading?.format === reading?.format);
    if (!last || intervalMs === 0) return false;
    if (!reading || !last.reading) return now - last.at < intervalMs;
    if (!sameValues(reading.payload, last.reading.payload)) return false;
    if (!reading.isEvent) return now - last.at < intervalMs;
    return (
      reading.sequence !== undefined &&
      reading.sequence === last.reading.sequence &&
      now - last.at < Math.max(intervalMs, EVENT_BURST_MS)
    );
  }

  noteSent(reading: Reading | undefined, at: number): void {
    this.sent = [...this.sent.filter((sent) => sent.reading?.format !== reading?.format), { reading, at }];
  }
}

function sameValues(one: Payload, other: Payload): boolean {
  const names = Object.keys(one);
  const isSame = (name: string): boolean =>
    one[name] === other[name] || isDeepStrictEqual(one[name], other[name]);
  return names.length === Object.keys(other).length && names.every(isSame);
}
