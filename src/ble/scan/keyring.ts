import type { Stop } from '../../base/clock';
import type { DeviceRecord } from '../../devices/model/device';
import type { Directory } from '../../devices/model/directory';
import { addressBytes } from '../address';
import { identityKeysOf, type IdentityKey } from './identity-key';

/** The keys of the listed devices. A key may be a bind key, which encrypts readings, or an identity key. */
export class Keyring {
  readonly stop: Stop;
  /** Rises whenever `resolve` might give another answer than before. */
  version = 0;

  private readonly keys = new Map<string, Buffer>();
  private readonly identities = new Map<string, readonly IdentityKey[]>();

  constructor(private readonly directory: Directory) {
    for (const record of directory.all()) this.update(record.id, record);
    this.stop = directory.changed.listen(({ id, after }) => this.update(id, after));
  }

  keyOf(id: string): Buffer | undefined {
    return this.keys.get(id);
  }

  /** The device whose key made this private address. */
  resolve(address: string): string | undefined {
    if (this.identities.size === 0) return undefined;
    const bytes = addressBytes(address);
    for (const [id, keys] of this.identities) if (keys.some((key) => key.generated(bytes))) return id;
    return undefined;
  }

  /** Stops trying a key on addresses: each try takes time, and one in 16 million fits by chance. */
  noteBindKey(id: string): void {
    this.identities.delete(id);
  }

  private update(id: string, record: DeviceRecord | undefined): void {
    const key = record && this.directory.keyOf(id);
    const known = this.keys.get(id);
    if (key ? known?.equals(key) : !known) return;
    this.version += 1;
    this.keys.delete(id);
    this.identities.delete(id);
    if (!key) return;
    this.keys.set(id, key);
    this.identities.set(id, identityKeysOf(key));
  }
}
