import { EdgeError } from '../../base/errors';
import { nameOf, type Device, type Pin, type PwmChannel } from '../model/board';
import type { PwmCommand } from './command';

export interface DimmerSettings {
  readonly frequency: number;
  readonly activeLow: boolean;
  /** A duty, from 0 to 1. */
  readonly initial: number;
  readonly onClose: 'off' | 'keep';
}

/** One PWM pin with its duty and frequency. It outlives a deploy, and so do they. */
export class Dimmer implements Device {
  duty = 0;
  hertz = 0;
  private settings: DimmerSettings | undefined;

  constructor(
    private readonly pin: Pin,
    private readonly channel: PwmChannel,
  ) {}

  /** Applies only the settings that are new. */
  configure(settings: DimmerSettings): void {
    const old = this.settings;
    const hertz = settings.frequency === old?.frequency ? this.hertz : settings.frequency;
    const duty = settings.initial === old?.initial ? this.duty : settings.initial;
    this.check(hertz);
    this.set(hertz, duty, settings.activeLow);
    this.settings = settings;
  }

  check(hertz: number): void {
    if (hertz <= this.channel.maxHertz) return;
    const text =
      `${nameOf(this.pin)} has software PWM, which goes up to ${this.channel.maxHertz} Hz. ` +
      'Lower the frequency, or use hardware PWM on GPIO 12, 13, 18 or 19.';
    throw new EdgeError('FREQUENCY_TOO_HIGH', text);
  }

  set(hertz: number, duty: number, activeLow = this.settings?.activeLow): void {
    // Not every controller can invert by itself.
    this.channel.set(hertz, activeLow ? 1 - duty : duty);
    this.hertz = hertz;
    this.duty = duty;
  }

  close(): void {
    try {
      if (this.settings?.onClose === 'off') this.set(this.hertz, 0);
    } finally {
      this.channel.close();
    }
  }
}

/** Changes no pin unless the command suits them all. */
export function applyToAll(dimmers: readonly Dimmer[], { duties, hertz }: PwmCommand): void {
  for (const dimmer of dimmers) dimmer.check(hertz ?? dimmer.hertz);
  dimmers.forEach((dimmer, index) => dimmer.set(hertz ?? dimmer.hertz, duties?.[index] ?? dimmer.duty));
}
