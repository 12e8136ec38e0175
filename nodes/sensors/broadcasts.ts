import type { NodeAPI } from 'node-red';
import type { Clock, Stop } from '../../src/base/clock';
import { Signal } from '../../src/base/signal';
import type { Radio } from '../../src/ble/radio/radio';
import type { Advert } from '../../src/ble/scan/advert-message';
import { Gate } from '../../src/devices/gate';
import type { Addressed } from '../../src/devices/model/addressed';
import type { Registry } from '../../src/devices/registry';
import { backpressureFor, type Backpressure } from '../ble-scan/backpressure';
import { REPEAT_AFTER_MS, startScan } from '../ble-scan/start-scan';

export interface Reading extends Addressed {
  readonly payload: Readonly<Record<string, unknown>>;
}

/** A dashboard's chart keeps whole messages, and loses its connection over a history with more than ten Buffers. */
function withoutBytes(message: Reading & { advert: Advert }): Reading & { advert: object } {
  const { address, rssi, keyId } = message.advert;
  return { ...message, advert: keyId === undefined ? { address, rssi } : { address, rssi, keyId } };
}

/** A scan wired to a gate. */
class Broadcasts {
  /** The messages of approved devices. */
  readonly approved = new Signal<Reading>();
  readonly backpressure: Backpressure | undefined;
  readonly stop: Stop;

  constructor(
    readonly radio: Radio,
    readonly registry: Registry,
    red: NodeAPI,
    clock: Clock,
  ) {
    const gate = new Gate(registry, (message, status) => {
      if (status === 'approved')
        this.approved.emit(withoutBytes(message as unknown as Reading & { advert: Advert }));
    });
    this.backpressure = backpressureFor(radio, red, clock);
    this.stop = startScan(radio, this.backpressure, {
      clock,
      directory: registry,
      minIntervalMs: REPEAT_AFTER_MS,
      send: (message) => void gate.receive(message, message.device.id),
    });
  }
}

/** Lets the nodes of one radio and device list share a scan, so that each advert is decoded and filed once. */
export class SharedBroadcasts {
  private readonly users = new Map<Broadcasts, number>();

  constructor(private readonly red: NodeAPI) {}

  acquire(radio: Radio, registry: Registry, clock: Clock): { broadcasts: Broadcasts; release: Stop } {
    const { users } = this;
    const broadcasts =
      [...users.keys()].find((each) => each.radio === radio && each.registry === registry) ??
      new Broadcasts(radio, registry, this.red, clock);
    users.set(broadcasts, (users.get(broadcasts) ?? 0) + 1);
    const release = (): void => {
      const left = (users.get(broadcasts) ?? 0) - 1;
      users.set(broadcasts, left);
      if (left > 0) return;
      users.delete(broadcasts);
      broadcasts.stop();
    };
    return { broadcasts, release };
  }
}
