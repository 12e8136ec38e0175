import type { Clock, Stop } from '../../../base/clock';

const WAIT_MS = 15_000;
const ANSWER_MS = 1000;

export interface LivenessCheckOptions {
  readonly clock: Clock;
  readonly ask: (gateways: string[]) => void;
  readonly answer: () => void;
  readonly onAbsent: (gateway: string) => void;
}

/**
 * A broker that loses power sends no wills, and comes back with every gateway stored as online. So one that is known
 * only from a stored message is asked once to speak up, and counts as offline if it does not.
 */
export class LivenessCheck {
  private readonly unheard = new Set<string>();
  private cancelWait: Stop | undefined;
  private cancelAnswer: Stop | undefined;

  constructor(private readonly options: LivenessCheckOptions) {}

  note(gateway: string, isRetained: boolean): void {
    if (isRetained) this.unheard.add(gateway);
    else this.unheard.delete(gateway);
  }

  start(): void {
    const { clock, ask, onAbsent } = this.options;
    // Answers reach everyone, so the first to ask spares the others.
    this.cancelWait = clock.after(WAIT_MS * (0.5 + Math.random() / 2), () => {
      if (this.unheard.size === 0) return;
      ask([...this.unheard]);
      this.cancelWait = clock.after(WAIT_MS, () => {
        for (const gateway of this.unheard) onAbsent(gateway);
      });
    });
  }

  asked(): void {
    this.cancelAnswer ??= this.options.clock.after(ANSWER_MS, () => {
      this.cancelAnswer = undefined;
      this.options.answer();
    });
  }

  stop(): void {
    this.cancelWait?.();
    this.cancelAnswer?.();
  }
}
