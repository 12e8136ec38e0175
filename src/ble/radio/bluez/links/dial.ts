import type { Clock } from '../../../../base/clock';
import type { EdgeError } from '../../../../base/errors';
import { connectFailed } from '../../link-errors';

/** One attempt to connect, whose steps each have a deadline. */
export class Dial {
  private readonly giveUp = new AbortController();
  private readonly givenUp = new Promise<never>((_, reject) => {
    this.signal.addEventListener('abort', () => reject(this.signal.reason as EdgeError));
  });

  constructor(
    readonly address: string,
    private readonly clock: Clock,
  ) {
    this.givenUp.catch(() => undefined);
  }

  get signal(): AbortSignal {
    return this.giveUp.signal;
  }

  fail(reason: string): void {
    this.giveUp.abort(connectFailed(this.address, reason));
  }

  async step<T>(ms: number, work: () => Promise<T>): Promise<T> {
    this.signal.throwIfAborted();
    const cancel = this.clock.after(ms, () => this.fail('it did not answer in time'));
    return Promise.race([work(), this.givenUp]).finally(cancel);
  }
}
