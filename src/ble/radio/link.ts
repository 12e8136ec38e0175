import type { EdgeError } from '../../base/errors';
import type { Peer } from './peer';

export type CharacteristicProperty =
  'broadcast' | 'read' | 'writeWithoutResponse' | 'write' | 'notify' | 'indicate';

export interface Characteristic {
  readonly serviceUuid: string;
  readonly uuid: string;
  /** Tells apart characteristics with the same UUID. Valid for this link only. */
  readonly handle: number;
  readonly properties: readonly CharacteristicProperty[];
}

export interface Service {
  readonly uuid: string;
  readonly characteristics: readonly Characteristic[];
}

/**
 * A connection to one device. Operations run one at a time in the order asked, and each settles within its
 * deadline. One that is never answered closes the link, as ATT demands, so a late answer reaches nobody.
 * Failures are those of `link-errors.ts`.
 */
export interface Link {
  readonly peer: Peer;
  /** The negotiated ATT MTU: one packet carries three bytes fewer. */
  readonly mtu: number;
  /** Resolves when the link has ended: with the cause, or with `undefined` after `disconnect()`. */
  readonly closed: Promise<EdgeError | undefined>;

  /** Lists services and characteristics, reading and writing no value. */
  discover(): Promise<readonly Service[]>;
  read(characteristic: Characteristic): Promise<Buffer>;
  /** With a response, up to 512 bytes; without, up to `mtu - 3`. */
  write(characteristic: Characteristic, data: Buffer, withResponse: boolean): Promise<void>;
  /** Turns on notifications, or indications where there are only those. Replaces an earlier listener. */
  subscribe(characteristic: Characteristic, listener: (data: Buffer) => void): Promise<void>;
  unsubscribe(characteristic: Characteristic): Promise<void>;
  /** Absent where the source cannot measure a link's signal. */
  rssi?(): Promise<number>;
  /** Fails what is still waiting. Never rejects. */
  disconnect(): Promise<void>;
}
