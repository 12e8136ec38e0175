import type { Directory } from '../../devices/model/directory';
import type { Decoded } from '../adverts/decoder';
import type { Peer } from '../radio/radio';
import type { Advert, DeviceIdentity } from './advert-message';
import type { HeardDevice } from './heard-device';
import { isResolvable, rotates } from './identity-key';
import type { Keyring } from './keyring';

export interface IdentifierOptions {
  readonly directory?: Directory;
  /** Ignores the scan responses that others have asked the radio for. */
  readonly passive?: boolean;
  /** Uses a beacon's own id in place of its address. */
  readonly byBeaconId?: boolean;
  /** Lists and tracks unrecognised devices whose addresses rotate. */
  readonly listRotating?: boolean;
}

/** Tells which device, and which model, is behind an address. */
export class Identifier {
  constructor(
    private readonly options: IdentifierOptions,
    private readonly keyring: Keyring | undefined,
  ) {}

  /** Tries the identity keys on a private address, once for each change of the keys. */
  resolveAddress(device: HeardDevice, peer: Peer): void {
    const { keyring } = this;
    if (!keyring || device.keyringVersion === keyring.version) return;
    device.keyringVersion = keyring.version;
    device.resolvedId = isResolvable(peer) ? keyring.resolve(peer.address) : undefined;
    device.stopSkipping();
  }

  identify(device: HeardDevice, advert: Advert, decoded: Decoded | undefined): DeviceIdentity {
    const { directory, listRotating, passive } = this.options;
    const beaconId = this.beaconIdOf(device, decoded);
    const lastingId = device.resolvedId ?? beaconId;
    const id = lastingId ?? advert.address;
    const known = device.decoded ?? device.suggestModel(advert, !passive);
    const model = known?.model ?? directory?.get(id)?.model ?? undefined;
    const transient = model === undefined && lastingId === undefined && !listRotating && rotates(advert);
    return { id, name: device.name, model, maker: known?.maker, transient };
  }

  private beaconIdOf(device: HeardDevice, decoded: Decoded | undefined): string | undefined {
    const id = this.options.byBeaconId ? device.beaconIdFor(decoded) : undefined;
    // Anyone can send a beacon id, so it cannot stand for a device that has a key.
    return id !== undefined && this.keyring?.keyOf(id) ? undefined : id;
  }
}
