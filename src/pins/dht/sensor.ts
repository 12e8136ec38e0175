import type { Clock } from '../../base/clock';
import { codeOf } from '../../base/errors';
import { sleep } from '../../base/waiting';
import type { Device, DhtProbe, Pin } from '../model/board';
import { noAnswer, toReading, type Reading } from './reading';

/** The sensor needs 2 s of rest, and for as long the driver repeats its last values, even after a failure. */
const PAUSE_MS = 2100;
const TRIES = 3;

export interface Measurement {
  readonly reading: Reading;
  readonly timestamp: number;
}

/** One sensor. It outlives a deploy, so that the pause is kept across it. */
export class DhtSensor implements Device {
  private readonly closing = new AbortController();
  private restedAt = -Infinity;
  private current: Promise<Measurement> | undefined;

  constructor(
    private readonly pin: Pin,
    private readonly probe: DhtProbe,
    private readonly clock: Clock,
  ) {}

  /** A fresh measurement. Those who ask while one is under way share it. */
  measure(): Promise<Measurement> {
    return (this.current ??= this.retry().finally(() => (this.current = undefined)));
  }

  close(): void {
    this.closing.abort();
  }

  private async retry(): Promise<Measurement> {
    const { signal } = this.closing;
    for (let tries = 1; ; tries++) {
      const restMs = this.restedAt - this.clock.elapsed();
      if (restMs > 0) await sleep(this.clock, restMs, signal);
      if (signal.aborted) throw noAnswer(this.pin);
      try {
        return { reading: toReading(this.pin, await this.probe()), timestamp: this.clock.now() };
      } catch (error) {
        if (tries === TRIES || !codeOf(error)?.startsWith('DHT_')) throw error;
      } finally {
        this.restedAt = this.clock.elapsed() + PAUSE_MS;
      }
    }
  }
}
