import type { DeviceRecord } from '../model/device';
import type { SavedCounters } from '../model/directory';

/** What is kept of a device. `extra` holds the fields of a later release, which are written back as they came. */
export interface StoredDevice {
  readonly record: DeviceRecord;
  readonly key: Buffer | undefined;
  /** Six digits. As secret as the key. */
  readonly passkey?: string;
  readonly extra?: Readonly<Record<string, unknown>>;
  /** It was put back to pending, so rules and permit-join leave it alone. */
  readonly held?: boolean;
  /** Its longest usual silence when it was saved. */
  readonly gapMs?: number;
  readonly counters?: SavedCounters;
}
