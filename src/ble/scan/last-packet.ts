import { parseAdvertData, significantLength, type AdvertData } from '../adverts/advert-data';
import type { DeviceIdentity } from './advert-message';

/** The latest advert of an address, or its latest scan response. */
export class LastPacket {
  /** A copy, and not a Buffer, which would keep a larger block of memory alive. */
  bytes: Uint8Array | undefined = undefined;
  /** Until when the same bytes again would lead to no message, and so need no decoding. */
  skipUntil = -Infinity;
  /** Whose it was, if it passed the filters. */
  identity: DeviceIdentity | undefined = undefined;
  /** Of a sensor: its latest packet without values. */
  withoutReadings: string | undefined = undefined;

  /** Keeps the packet, and tells whether it differs from the last. */
  remember(packet: Buffer): boolean {
    const length = significantLength(packet);
    let changed = length !== (this.bytes?.length ?? 0);
    const bytes = this.bytes?.length === length ? this.bytes : (this.bytes = new Uint8Array(length));
    // For so few bytes, a loop is quicker than a call out of JavaScript.
    for (let at = 0; at < length; at++) {
      const byte = packet[at] ?? 0;
      if (byte !== bytes[at]) changed = true;
      bytes[at] = byte;
    }
    return changed;
  }

  /** A copy that a flow may keep or change. */
  copy(): Buffer {
    const { bytes = [] } = this;
    const copy = Buffer.allocUnsafe(bytes.length);
    copy.set(bytes);
    return copy;
  }

  parse(): AdvertData {
    return parseAdvertData(this.copy());
  }
}
