// What the REST routes answer. Types only, so that browser code can import them.
import type { DeviceRecord, DeviceStatus, Plan } from './device';

export type Readings = Readonly<Record<string, unknown>>;

/** A record with what only the administrator sees. The readings are the latest heard, and are never stored. */
export interface DeviceView extends DeviceRecord {
  readonly hasKey: boolean;
  readonly readings: Readings | null;
  readonly readingsAt: number | null;
}

export type StatusCounts = Readonly<Record<DeviceStatus, number>>;

export interface ApiFault {
  readonly code: string;
  readonly message: string;
}

export interface ApiError {
  readonly error: ApiFault;
}

/** While it is not `open`, the gate passes nothing. It is `closed` during a deploy. */
export type StoreState =
  { readonly state: 'opening' | 'open' | 'closed' } | { readonly state: 'failed'; readonly error: ApiFault };

export interface Overview {
  readonly counts: StatusCounts;
  readonly store: StoreState;
  /** The gateway's time, against which to read `lastSeen`: its clock may differ from the browser's. */
  readonly now: number;
  /** Give it to `GET changes?since=` to learn what has happened since this answer. */
  readonly revision: string;
}

/** `GET devices`, in the order of their ids. */
export interface DevicePage extends Overview {
  readonly devices: readonly DeviceView[];
  readonly total: number;
  /** The `cursor` of the next page. */
  readonly next: string | null;
}

/** `GET changes?since=`, and each event of `GET events`. */
export interface LiveBatch extends Overview {
  /** Too much has happened, or the registry was reopened: the lists are empty, so list the devices again. */
  readonly reset: boolean;
  /** Added, changed or heard, each as it is now. */
  readonly devices: readonly DeviceView[];
  readonly removed: readonly string[];
}

/** The body of `PUT devices/:id`. What is left out stays; `null` clears. */
export interface DeviceEditBody {
  readonly status?: DeviceStatus;
  readonly approved?: boolean;
  readonly alias?: string | null;
  readonly tags?: readonly string[];
  readonly plan?: Plan | null;
  /** Hexadecimal. */
  readonly key?: string | null;
}

/** The editor's comms topic, ending in the approvals node's id, that says "fetch the changes" and no more. */
export type NudgeTopic = `edge-devices/${string}`;
