import { BoundedMap } from '../../../../base/bounded-map';
import type { EdgeError } from '../../../../base/errors';
import { bondRefused, pairingWanted } from '../../pairing';
import type { Device } from '../bus/device';

const MOST_DEVICES = 1000;
/** Stands for a link that ended before its services were known. */
const CONNECTING = -1;

/** Follows one link. Each method that gives an error has seen a demand. */
export interface DemandWatch {
  /** The device has answered that it wants a secure link. */
  refused(): EdgeError;
  /** The link ended, or fell silent, during an operation on this characteristic. */
  cutOff(handle: number): EdgeError | undefined;
  worked(handle: number): void;
}

/**
 * Which devices have asked for pairing. BlueZ seldom passes that on: it tries to pair by itself, finds no agent, and
 * ends the link. So a characteristic that ends two links running counts as a demand too.
 */
export class PairingDemands {
  private readonly demanded = new BoundedMap<string, true>(MOST_DEVICES);
  private readonly suspects = new BoundedMap<string, number>(MOST_DEVICES);

  /** Whether to pair now. A demand is good for one attempt, so a wrong guess does not keep a device from being read. */
  take(address: string): boolean {
    return this.demanded.delete(address);
  }

  /** A device that has lost its half of the bond ends each link as BlueZ encrypts it. */
  droppedEarly(device: Device): EdgeError | undefined {
    return device.paired ? this.watch(device).cutOff(CONNECTING) : undefined;
  }

  watch(device: Device): DemandWatch {
    const { address } = device;
    const refused = (): EdgeError => {
      if (device.paired) return bondRefused(address);
      this.demanded.set(address, true);
      return pairingWanted(address);
    };
    return {
      refused,
      cutOff: (handle) => {
        if (this.suspects.get(address) === handle) return refused();
        this.suspects.set(address, handle);
        return undefined;
      },
      worked: (handle) => {
        const suspect = this.suspects.get(address);
        if (suspect === handle || suspect === CONNECTING) this.suspects.delete(address);
      },
    };
  }
}
