import type { Stop } from '../../base/clock';
import type { EdgeError } from '../../base/errors';
import type { Listenable } from '../../base/signal';
import type { Target } from './noble/messages';
import type { VirtualDevice } from './virtual-device';

export type AddressType = 'public' | 'random';

export interface Peer {
  /** Lower case with colons. */
  readonly address: string;
  readonly addressType: AddressType;
}

/** One advert or scan response, unparsed. Nothing changes it after delivery. */
export interface AdvertReport extends Peer {
  /** dBm, or `null` where the controller gave none. */
  readonly rssi: number | null;
  /** A legacy scan response does not say, and has `false`. */
  readonly connectable: boolean;
  readonly scanResponse: boolean;
  readonly data: Buffer;
  /** When it was heard, in epoch milliseconds. */
  readonly timestamp: number;
}

export type RadioState =
  | { readonly kind: 'starting' | 'ready' | 'stopped' }
  /** A capture has played to its end. */
  | { readonly kind: 'finished' }
  /** The radio keeps trying, and becomes `ready` once the cause is gone. */
  | { readonly kind: 'fault'; readonly error: EdgeError };

export interface ScanOptions {
  /** Ask for scan responses. The radio scans actively while any listener wants it. */
  readonly active: boolean;
  /** Gives a promise while the listener should get no more. A capture waits for it; the air cannot. */
  readonly busy?: () => Promise<void> | undefined;
}

/** What is behind a radio, for those who need more than `Radio` offers, such as to put a peripheral on its air. */
export type RadioTarget =
  | Target
  | { readonly source: 'replay'; readonly speed: number }
  /** `add` brings a device into range, until the function returned is called. */
  | { readonly source: 'simulated'; readonly add: (device: VirtualDevice) => Stop };

/** Takes advertising events end to end, each without its H4 type byte, and the epoch milliseconds they came at. */
export type EventTap = (events: Buffer, timestamp: number) => void;

export interface Radio {
  readonly source: RadioTarget['source'];
  readonly target: RadioTarget;
  /** How many links may be open at once: 0 for a capture. Keeping within it is the caller's job. */
  readonly maxLinks: number;
  readonly state: RadioState;
  readonly stateChanged: Listenable<RadioState>;

  start(): void;
  /** Closes every link and frees everything. Never rejects. */
  stop(): Promise<void>;
  /** Listens until stopped, across faults and connections. The radio scans while anyone listens. */
  scan(listener: (reports: readonly AdvertReport[]) => void, options: ScanOptions): Stop;
  /** Each attempt has its own deadline. An absent device holds up no other, and aborting one leaves the others alone. */
  connect(peer: Peer, signal?: AbortSignal): Promise<Link>;
}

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
  rssi(): Promise<number>;
  /** Fails what is still waiting. Never rejects. */
  disconnect(): Promise<void>;
}
