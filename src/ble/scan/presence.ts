import type { Clock, Stop } from '../../base/clock';
import type { Discovery } from '../../devices/model/device';
import { discoveryOf, type DeviceIdentity } from './advert-message';

const MOST_TRACKED = 10_000;
const SWEEP_MS = 500;

export interface PresenceOptions {
  readonly clock: Clock;
  /** The smoothed RSSI at which a device enters. Without it, being heard is enough. */
  readonly enterRssi?: number;
  /** How much weaker than `enterRssi` a device may get, and still be near. */
  readonly hysteresisDb: number;
  /** Over about how many adverts the RSSI is averaged. */
  readonly smoothing: number;
  /** How long a device may be weak or silent before it exits. */
  readonly graceMs: number;
  /** While the radio is out of order, silence says nothing about a device. */
  readonly isRadioDown: () => boolean;
  /** Whether a device is tracked even in a crowd that has filled the table. */
  readonly isAlwaysTracked: (id: string) => boolean;
  readonly send: (message: PresenceMessage) => void;
}

export type PresenceMessage = {
  readonly event: 'enter' | 'exit';
  readonly topic: string;
  readonly timestamp: number;
  readonly payload: { readonly present: boolean; readonly rssi?: number };
  readonly device: { readonly id: string; readonly name: string | null };
  readonly discovery: Discovery & { readonly absent: boolean };
};

interface Track {
  identity: DeviceIdentity;
  present: boolean;
  level: number;
  samples: number;
  heardAt: number;
  nearAt: number;
}

/** Tells when devices come near and when they leave. Each that enters also exits. */
export class Presence {
  readonly stop: Stop;
  private readonly tracks = new Map<string, Track>();
  private radioDownAt = -Infinity;

  constructor(private readonly options: PresenceOptions) {
    this.stop = options.clock.every(SWEEP_MS, () => this.sweep());
  }

  hear(identity: DeviceIdentity, rssi: number | null, now: number): void {
    const { enterRssi, hysteresisDb, smoothing } = this.options;
    if (identity.transient || (rssi === null && enterRssi !== undefined)) return;
    const track = this.tracks.get(identity.id) ?? this.admit(identity);
    if (!track) return;
    track.identity = identity;
    track.heardAt = now;
    if (rssi !== null) {
      track.samples = Math.min(track.samples + 1, smoothing);
      track.level += (rssi - track.level) / track.samples;
    }
    // An average only approaches a steady signal, which must still count when it is right on the threshold.
    if (enterRssi !== undefined && Math.round(track.level) < enterRssi - (track.present ? hysteresisDb : 0))
      return;
    track.nearAt = now;
    if (!track.present) this.announce(track, true);
  }

  /** Says again that a device has entered, if it is present. */
  repeat(id: string): void {
    const track = this.tracks.get(id);
    if (track?.present) this.announce(track, true);
  }

  private admit(identity: DeviceIdentity): Track | undefined {
    // Making room would cost another device its exit.
    if (this.tracks.size >= MOST_TRACKED && !this.options.isAlwaysTracked(identity.id)) return undefined;
    const track = { identity, present: false, level: 0, samples: 0, heardAt: 0, nearAt: 0 };
    this.tracks.set(identity.id, track);
    return track;
  }

  private sweep(): void {
    const { clock, graceMs, isRadioDown } = this.options;
    const now = clock.elapsed();
    if (isRadioDown()) this.radioDownAt = now;
    const overdue = now - graceMs;
    if (this.radioDownAt >= overdue) return;
    for (const [id, track] of this.tracks) {
      if (track.present && track.nearAt <= overdue) this.announce(track, false);
      if (track.heardAt <= overdue) this.tracks.delete(id);
    }
  }

  private announce(track: Track, present: boolean): void {
    const { identity, samples, level } = track;
    const rssi = samples > 0 ? Math.round(level) : null;
    track.present = present;
    this.options.send({
      event: present ? 'enter' : 'exit',
      topic: identity.id,
      timestamp: this.options.clock.now(),
      payload: rssi === null ? { present } : { present, rssi },
      device: { id: identity.id, name: identity.name },
      discovery: { ...discoveryOf(identity, rssi), absent: !present },
    });
  }
}
