import { Signal } from '../base/signal';
import type { Device, Pin } from './model/board';
import type { Backend } from './boards';
import { pinTaken } from './model/faults';

export interface Wanted<T extends Device> {
  readonly pin: Pin;
  readonly backend: Backend;
  /** A parked device is handed only to a claim of the same kind, so the kind stands for `T`. */
  readonly kind: string;
  readonly open: () => Promise<T>;
}

export interface Claim<T> {
  readonly device: Promise<T>;
  /** Closes the device. */
  release(): void;
  /** Leaves the device as it is for the next claim, or until `releaseParked`. */
  park(): void;
}

interface Slot {
  readonly kind: string;
  readonly device: Promise<Device>;
  opened?: Device;
  /** Nobody while it is parked. */
  holder: string | undefined;
}

/** Who holds which pin. A pin can pass from a node to its successor without being closed in between. */
export class PinPool {
  /** Fires whenever a pin is claimed, parked or released. */
  readonly changed = new Signal();
  readonly closeFailed = new Signal<unknown>();
  private readonly slots = new Map<string, Slot>();
  /** Pins that were released while they were still opening. */
  private readonly closing = new Map<string, Promise<unknown>>();

  get size(): number {
    return this.slots.size;
  }

  get hasParked(): boolean {
    return [...this.slots.values()].some(({ holder }) => holder === undefined);
  }

  /** Throws if another holder has the pin. */
  claim<T extends Device>(holder: string, wanted: Wanted<T>): Claim<T> {
    const { pin, backend } = wanted;
    const key = JSON.stringify([backend === 'simulated', pin.chip, pin.line]);
    const kind = `${wanted.kind} ${backend}`;
    const found = this.slots.get(key);
    if (found?.holder !== undefined) throw pinTaken(pin, found.holder);
    if (found && found.kind !== kind) this.release(key, found);
    const slot = this.slots.get(key) ?? this.open(key, kind, wanted.open);
    slot.holder = holder;
    this.changed.emit();
    return {
      device: slot.device as Promise<T>,
      release: () => this.release(key, slot),
      park: () => {
        slot.holder = undefined;
        this.changed.emit();
      },
    };
  }

  releaseParked(): void {
    for (const [key, slot] of this.slots) if (slot.holder === undefined) this.release(key, slot);
  }

  releaseAll(): void {
    for (const [key, slot] of this.slots) this.release(key, slot);
  }

  private open(key: string, kind: string, open: () => Promise<Device>): Slot {
    const slot: Slot = { kind, holder: undefined, device: Promise.resolve(this.closing.get(key)).then(open) };
    // The failure is the claimant's to report.
    slot.device.then((device) => (slot.opened = device)).catch(() => undefined);
    this.slots.set(key, slot);
    return slot;
  }

  private release(key: string, slot: Slot): void {
    if (this.slots.get(key) !== slot) return;
    this.slots.delete(key);
    if (slot.opened) this.close(slot.opened);
    else {
      const closed = slot.device
        .then((device) => this.close(device))
        .catch(() => undefined)
        .finally(() => this.closing.get(key) === closed && this.closing.delete(key));
      this.closing.set(key, closed);
    }
    this.changed.emit();
  }

  private close(device: Device): void {
    try {
      device.close();
    } catch (error) {
      this.closeFailed.emit(error);
    }
  }
}
