import type { EdgeError } from '../../../base/errors';
import type { ServiceSummary } from '../../../devices/model/device';
import type { Characteristic } from '../../radio/radio';
import type { Readings } from './steps';

export interface ValuesEvent {
  readonly event: 'info' | 'readings' | 'notification';
  readonly payload: Readings;
  readonly timestamp: number;
  /** Where a notification came from. */
  readonly source?: Characteristic;
}

/** What a command gave. */
export interface Answer {
  readonly payload: unknown;
  readonly source?: Characteristic;
}

/**
 * `lost`: by itself. `turn`: for another device's sake. `idle`: with nothing to do for a while.
 * `unanswered`: to be rid of an answer that is overdue. `stopped`: by a decision, a plan or a deploy.
 */
export type LeaveReason = 'lost' | 'turn' | 'idle' | 'unanswered' | 'stopped';

/** What a session tells about its device. */
export interface SessionListener {
  connected(services: readonly ServiceSummary[]): void;
  disconnected(reason: LeaveReason): void;
  values(values: ValuesEvent): void;
  /** Told once for a fault, however often it repeats. */
  failed(error: EdgeError): void;
  /** What now keeps the device from being read in full. */
  problem(text: string | null): void;
}
