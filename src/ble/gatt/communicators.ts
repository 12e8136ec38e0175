import type { Clock } from '../../base/clock';
import type { Directory } from '../../devices/model/directory';
import type { Radio } from '../radio/radio';
import { Communicator } from './communicator';
import { Scheduler } from './links/scheduler';

interface SharedRadio {
  readonly scheduler: Scheduler;
  readonly shares: Map<Directory, { readonly communicator: Communicator; users: number }>;
  /** Counts those that are still leaving too. */
  users: number;
}

/** Lets nodes share: one scheduler for a radio, and one communicator for each directory on it. */
export class Communicators {
  private readonly radios = new Map<Radio, SharedRadio>();

  /** The caller listens, then calls the communicator's `start`. The last `release` stops it. */
  acquire(
    radio: Radio,
    directory: Directory,
    clock: Clock,
  ): { communicator: Communicator; release: () => Promise<void> } {
    const shared: SharedRadio = this.radios.get(radio) ?? {
      scheduler: new Scheduler(radio, clock),
      shares: new Map(),
      users: 0,
    };
    const share = shared.shares.get(directory) ?? {
      communicator: new Communicator(shared.scheduler, directory, clock),
      users: 0,
    };
    this.radios.set(radio, shared);
    shared.shares.set(directory, share);
    shared.users += 1;
    share.users += 1;
    const release = async (): Promise<void> => {
      if (--share.users === 0) {
        shared.shares.delete(directory);
        await share.communicator.stop();
      }
      if (--shared.users === 0) {
        this.radios.delete(radio);
        shared.scheduler.stop();
      }
    };
    return { communicator: share.communicator, release };
  }
}
