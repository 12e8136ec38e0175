import type { EdgeError } from '../../base/errors';
import { quote } from '../../base/text';

export type Level = 0 | 1;
export type Pull = 'keep' | 'up' | 'down' | 'none';

/** A BCM number on a Pi's header or, with `chip`, a line or channel of that chip. */
export interface Pin {
  readonly line: number;
  readonly chip?: string | undefined;
}

export function nameOf({ line, chip }: Pin): string {
  return chip === undefined ? `GPIO ${line}` : `Line ${line} of ${quote(chip)}`;
}

export const opposite = (level: Level): Level => (level === 1 ? 0 : 1);

/** Closing is synchronous, so that it can still happen while the process exits. */
export interface Device {
  close(): void;
}

export interface InputRequest {
  readonly pull: Pull;
  /** A level counts once it has lasted this long. */
  readonly debounceMs: number;
  /** `at` is on the scale of `Clock.elapsed`. */
  readonly onEdge: (level: Level, at: number) => void;
  /** Edges came faster than they were collected. Not every back end can count them. */
  readonly onLost: (count?: number) => void;
  /** The line has stopped working, and should be closed. */
  readonly onFault: (error: EdgeError) => void;
}

export interface InputLine extends Device {
  read(): Level;
}

export interface OutputLine extends Device {
  write(level: Level): void;
}

/** Levels here are electrical: 1 is high. Active-low is applied above, once for all back ends. */
export interface Gpio {
  openInput(pin: Pin, request: InputRequest): Promise<InputLine>;
  /** The line never shows any level but `level` on the way. */
  openOutput(pin: Pin, level: Level): Promise<OutputLine>;
}

export interface PwmChannel extends Device {
  readonly maxHertz: number;
  /** `high` is the share of each period, from 0 to 1. */
  set(hertz: number, high: number): void;
}

/** Thousandths of a degree Celsius and of a percent, unchecked. */
export interface RawReading {
  readonly temperature: number;
  readonly humidity: number;
}

/** One exchange with a sensor. It rejects with `DHT_NO_ANSWER` or `DHT_BAD_DATA` where another try may help. */
export type DhtProbe = () => Promise<RawReading>;

export interface Board extends Gpio {
  openPwm(pin: Pin): Promise<PwmChannel>;
  openDht(pin: Pin): Promise<DhtProbe>;
}
