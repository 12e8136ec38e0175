// What Node-RED and the radio's process say to each other. A link's `id` is never reused, unlike its HCI handle.
import type { Peer } from '../radio';

export type Target =
  | { readonly source: 'hci'; readonly adapter: number; readonly exclusive?: boolean }
  | { readonly source: 'socket'; readonly address: string };

export type ScanMode = 'off' | 'passive' | 'active';

export type Cause =
  | 'nobleMissing'
  | 'nobleNotBuilt'
  | 'notLinux'
  | 'noBluetooth'
  | 'adapterMissing'
  | 'adapterDown'
  | 'adapterBlocked'
  | 'adapterUnsupported'
  | 'notPermitted'
  | 'unreachable'
  | 'refused'
  | 'unresponsive'
  | 'crashed';

export const HEARTBEAT_MS = 1000;

export type ToChild =
  /** Starts the scan anew, also when the mode is the same. */
  | { readonly type: 'scan'; readonly mode: ScanMode }
  | { readonly type: 'connect'; readonly id: number; readonly peer: Peer }
  /** Ends the link, or the attempt to make it. */
  | { readonly type: 'disconnect'; readonly id: number }
  /** With `receipt`, `sent` follows once the controller has taken the packet. */
  | { readonly type: 'att'; readonly id: number; readonly pdu: Buffer; readonly receipt: boolean }
  | { readonly type: 'rssi'; readonly id: number }
  | { readonly type: 'close' };

export type LinkMessage =
  | { readonly type: 'connected'; readonly id: number }
  /** The last word on a link or an attempt. */
  | { readonly type: 'closed'; readonly id: number; readonly reason: string; readonly cure?: string }
  | { readonly type: 'att'; readonly id: number; readonly pdu: Buffer }
  | { readonly type: 'sent'; readonly id: number }
  | { readonly type: 'rssi'; readonly id: number; readonly rssi: number | null };

export type FromChild =
  | LinkMessage
  | { readonly type: 'alive' }
  | { readonly type: 'ready' }
  | { readonly type: 'fault'; readonly cause: Cause; readonly detail: string }
  /** Whole HCI events end to end, each without its H4 type byte. */
  | { readonly type: 'adverts'; readonly events: Buffer };
