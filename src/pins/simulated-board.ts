import type { Clock, Stop } from '../base/clock';
import {
  opposite,
  type Board,
  type DhtProbe,
  type InputLine,
  type InputRequest,
  type Level,
  type OutputLine,
  type Pin,
  type PwmChannel,
  type RawReading,
} from './model/board';
import { noAnswer } from './dht/reading';
import { CONSUMER, pinBusy, systemFault } from './model/faults';
import { Debouncer } from './gpio/debounce';
import { MAX_HERTZ } from './pwm/limits';

interface Line {
  level: Level;
  held: boolean;
  debouncer?: Debouncer | undefined;
  cancelRelease?: Stop;
  wave?: { readonly hertz: number; readonly high: number };
  /** Null for a sensor that is unplugged. */
  climate?: RawReading | null;
}

/** A board in memory, for trying flows without hardware. It has every line of every chip. */
export class SimulatedBoard implements Board {
  private readonly lines = new Map<string, Line>();

  constructor(private readonly clock: Clock) {}

  /** What a probe on the pin would show. */
  inspect(pin: Pin): Readonly<Pick<Line, 'level' | 'wave' | 'held'>> {
    return this.line(pin);
  }

  /** Sets an input from outside, as a switch would; with `forMs`, as a button would. */
  drive(pin: Pin, level: Level, forMs = 0): void {
    const line = this.line(pin);
    line.cancelRelease?.();
    if (forMs > 0) line.cancelRelease = this.clock.after(forMs, () => this.drive(pin, opposite(level)));
    if (level === line.level) return;
    line.level = level;
    line.debouncer?.see(level);
  }

  setClimate(pin: Pin, climate: RawReading | null): void {
    this.line(pin).climate = climate;
  }

  openInput(pin: Pin, request: InputRequest): Promise<InputLine> {
    return this.open(pin, (line, use, close) => {
      if (request.pull === 'up' || request.pull === 'down') line.level = request.pull === 'up' ? 1 : 0;
      const debouncer = (line.debouncer = new Debouncer(this.clock, request, line.level));
      return { read: () => use(() => debouncer.level), close };
    });
  }

  openOutput(pin: Pin, level: Level): Promise<OutputLine> {
    return this.open(pin, (line, use, close) => {
      line.level = level;
      return { write: (next) => use(() => void (line.level = next)), close };
    });
  }

  openPwm(pin: Pin): Promise<PwmChannel> {
    return this.open(pin, (line, use, close) => ({
      maxHertz: MAX_HERTZ,
      set: (hertz, high) => use(() => void (line.wave = { hertz, high })),
      close,
    }));
  }

  openDht(pin: Pin): Promise<DhtProbe> {
    return Promise.resolve(() => {
      const { climate = this.defaultClimate() } = this.line(pin);
      return climate ? Promise.resolve(climate) : Promise.reject(noAnswer(pin));
    });
  }

  /** A room that slowly warms and cools. */
  private defaultClimate(): RawReading {
    const swing = Math.sin(this.clock.elapsed() / 60_000);
    return { temperature: Math.round(220 + 20 * swing) * 100, humidity: Math.round(450 - 50 * swing) * 100 };
  }

  private open<T>(pin: Pin, make: (line: Line, use: <R>(call: () => R) => R, close: Stop) => T): Promise<T> {
    const line = this.line(pin);
    if (line.held) return Promise.reject(pinBusy(pin, CONSUMER));
    line.held = true;
    let open = true;
    const use = <R>(call: () => R): R => {
      if (!open) throw systemFault(new Error('the line is closed'), 'the simulated pin');
      return call();
    };
    const close = (): void => {
      if (!open) return;
      open = line.held = false;
      line.debouncer?.stop();
      line.debouncer = undefined;
      line.cancelRelease?.();
    };
    return Promise.resolve(make(line, use, close));
  }

  private line({ chip = '', line: number }: Pin): Line {
    const key = `${number} ${chip}`;
    const line = this.lines.get(key) ?? { level: 0, held: false };
    this.lines.set(key, line);
    return line;
  }
}
