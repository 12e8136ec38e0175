import type { Stop } from '../../base/clock';
import type { CharacteristicProperty } from './link';
import type { Peer } from './peer';

/** Thrown by a virtual characteristic to answer with an ATT error. */
export class AttRefusal extends Error {
  constructor(readonly attCode: number) {
    super(`ATT error ${attCode}`);
  }
}

export interface VirtualCharacteristic {
  readonly uuid: string;
  readonly properties: readonly CharacteristicProperty[];
  read?(): Buffer | Promise<Buffer>;
  write?(data: Buffer): void | Promise<void>;
  /** Called when the central subscribes; what it returns is called when it unsubscribes or leaves. */
  subscribe?(notify: (data: Buffer) => void): Stop;
}

export interface VirtualService {
  readonly uuid: string;
  readonly characteristics: readonly VirtualCharacteristic[];
}

export interface VirtualAdvert extends Peer {
  readonly data: Buffer;
  readonly scanResponse?: Buffer;
  readonly rssi: number;
}

/** A peripheral made of software, which the simulated radio or bleno advertises and serves. */
export interface VirtualDevice {
  readonly advertIntervalMs: number;
  /** What bleno serves as the Device Name characteristic. */
  readonly name?: string;
  /** What it sends now; asked anew for each advert. */
  advert(): VirtualAdvert;
  /** A device without services is not connectable. */
  readonly services?: readonly VirtualService[];
  /** Called when a central connects, with the means to drop it; what it returns is called when the link ends. */
  connected?(drop: () => void): Stop;
}
