import type { Clock, Stop } from '../../base/clock';
import { Signal } from '../../base/signal';
import { opposite, type Device, type Level, type OutputLine } from '../model/board';
import { inverted, levelFor, type Command, type State } from './command';

export interface OutputSettings {
  readonly activeLow: boolean;
  readonly initial: State;
  readonly onClose: State | 'keep';
  /** Above 0, turning on is a pulse unless the command says otherwise. */
  readonly pulseMs: number;
}

/** An output with its level and any running pulse. It outlives a deploy, and so do they. */
export class Output implements Device {
  /** Carries the error if the pin could not be put back. */
  readonly pulseEnded = new Signal<{ error?: unknown }>();
  private level: Level;
  private cancelPulse: Stop | undefined;

  /** `line` stands at the initial level. */
  constructor(
    private readonly line: OutputLine,
    private readonly clock: Clock,
    private settings: OutputSettings,
  ) {
    this.level = levelFor(settings.initial, settings.activeLow);
  }

  /** 1 while on. */
  get value(): Level {
    return inverted(this.level, this.settings.activeLow);
  }

  /** Leaves the pin alone, unless the settings now start it at another level. */
  configure(settings: OutputSettings): void {
    const before = levelFor(this.settings.initial, this.settings.activeLow);
    const initial = levelFor(settings.initial, settings.activeLow);
    this.settings = settings;
    if (initial !== before) this.set(initial);
  }

  /** Replaces a running pulse. */
  apply({ state, pulseMs }: Command): void {
    this.set(state === 'toggle' ? opposite(this.level) : levelFor(state, this.settings.activeLow));
    const lengthMs = pulseMs ?? (this.value === 1 ? this.settings.pulseMs : 0);
    if (lengthMs > 0) this.cancelPulse = this.clock.after(lengthMs, () => this.endPulse());
  }

  close(): void {
    const { onClose, activeLow } = this.settings;
    try {
      if (onClose !== 'keep') this.set(levelFor(onClose, activeLow));
      // A pulse that nobody will end must not last for ever.
      else if (this.cancelPulse) this.set(opposite(this.level));
    } finally {
      this.cancelPulse?.();
      this.line.close();
    }
  }

  private endPulse(): void {
    try {
      this.set(opposite(this.level));
    } catch (error) {
      this.pulseEnded.emit({ error });
      return;
    }
    this.pulseEnded.emit({});
  }

  private set(level: Level): void {
    this.line.write(level);
    this.level = level;
    this.cancelPulse?.();
    this.cancelPulse = undefined;
  }
}
