import { parseAdvertData, significantLength, type AdvertData } from '../adverts/advert-data';
import type { Decoded, Model } from '../adverts/decoder';
import { isSerialPort, needsName, recogniseModel } from '../gatt/recognition/models';
import type { Reading, Subject } from './advert-message';
import type { Sent } from './throttle';

/** The latest advert of an address, or its latest scan response. */
export class Half {
  /** A copy, and not a Buffer, which would keep a larger block of memory alive. */
  bytes: Uint8Array | undefined = undefined;
  /** Until when the same bytes again would lead to no message, and so need no decoding. */
  quietUntil = -Infinity;
  /** Whose it was, if it passed the filters. */
  subject: Subject | undefined = undefined;
  /** Of a sensor: its latest packet without values. */
  unread: string | undefined = undefined;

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

/** What a scan remembers of one address, or of one device behind several. */
export class HeardDevice {
  name: string | null = null;
  /** What a decoder last made of it. */
  decoded: Decoded | undefined = undefined;
  connectable = false;
  readonly advert = new Half();
  response: Half | undefined = undefined;
  /** The last packet that held values, and whether the filters kept those back. */
  latest:
    { readonly reading: Reading; readonly half: Half; readonly at: number; withheld: boolean } | undefined =
    undefined;
  sent: Sent | undefined = undefined;
  messages = 0;
  /** The listed device whose identity key made the address, as of that version of the keyring. */
  resolvedId: string | undefined = undefined;
  keyringVersion = -1;
  private suggested: Model | undefined = undefined;
  private awaitedName = false;
  private beacon: Decoded | undefined = undefined;

  half(scanResponse: boolean): Half {
    return scanResponse ? (this.response ??= new Half()) : this.advert;
  }

  otherThan(half: Half): Half | undefined {
    const other = half === this.advert ? this.response : this.advert;
    return other?.bytes?.length ? other : undefined;
  }

  /** Has the next packet of each kind looked at afresh. */
  stir(): void {
    this.advert.quietUntil = -Infinity;
    if (this.response) this.response.quietUntil = -Infinity;
  }

  /** Notes a packet without values. A sensor may send the same one between its readings, which is no change. */
  isNewBetweenReadings(half: Half): boolean {
    if (!this.latest) return true;
    const before = half.unread;
    half.unread = half.copy().toString('latin1');
    return half.unread !== before;
  }

  /** Takes a name unless it is a shortened form of the known one, and tells whether it did. */
  rename(name: string | null): boolean {
    if (name === null || this.name?.startsWith(name)) return false;
    this.name = name;
    this.suggested = undefined;
    return true;
  }

  /** The model that its name or services suggest, which counts for less than a decoder's word. */
  suggestModel(merged: AdvertData, responseMayFollow: boolean): Model | undefined {
    const model = recogniseModel(merged);
    // A RuuviTag, for one, offers a serial port in its scan response. The advert with its readings must come first.
    if (isSerialPort(model) && !this.advert.bytes) return undefined;
    // Key finders have an HM-10's service too. Only a name tells them apart, and the list keeps the first model.
    if (needsName(model) && responseMayFollow && this.name === null && !this.awaitedName) {
      this.awaitedName = true;
      return undefined;
    }
    return (this.suggested = model ?? this.suggested);
  }

  /** The beacon id that a packet comes under. Eddystone's other frames, such as telemetry, follow its UID frame. */
  beaconIdFor(decoded: Decoded | undefined): string | undefined {
    if (decoded?.beaconId !== undefined) {
      if (isEddystone(decoded) || !isEddystone(this.beacon)) this.beacon = decoded;
      return decoded.beaconId;
    }
    // Whole ranges of sensors add one and the same beacon frame to their readings, which must stay apart.
    return isEddystone(decoded ?? this.decoded) || this.decoded?.beaconId ? this.beacon?.beaconId : undefined;
  }

  mergedData(): Buffer {
    return Buffer.concat([this.advert.bytes, this.response?.bytes].filter((bytes) => bytes !== undefined));
  }
}

function isEddystone(decoded: Decoded | undefined): boolean {
  return decoded?.format.startsWith('eddystone') === true;
}
